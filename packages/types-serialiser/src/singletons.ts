import { BRAND, brandOf, isInstance } from "./internal/brand.ts";

const INSPECT: unique symbol = /* @__PURE__ */ Symbol.for("nodejs.util.inspect.custom");
/** Only this module holds the key to the constructors, so no further instance can be made. */
const KEY: unique symbol = /* @__PURE__ */ Symbol();

/** The class of `TRUE` and `FALSE`, its only instances. They act as 1 and 0 in arithmetic and `==`. */
export class BooleanValue {
  /** The native boolean. Test this in an `if`, where any object is truthy. */
  readonly value: boolean;

  constructor(key: typeof KEY, value: boolean) {
    if (key !== KEY) throw new TypeError("TRUE and FALSE are the only instances of BooleanValue: use asBool");
    this.value = value;
    Object.freeze(this);
  }

  /** 1 or 0, as in Perl. */
  valueOf(): 0 | 1 {
    return this.value ? 1 : 0;
  }

  /** `"1"` or `"0"`, as in Perl. */
  toString(): string {
    return String(this.valueOf());
  }

  /** The plain boolean, for `JSON.stringify`. */
  toJSON(): boolean {
    return this.value;
  }

  [INSPECT](): string {
    return this.value ? "TRUE" : "FALSE";
  }

  get [BRAND](): "BooleanValue" {
    return "BooleanValue";
  }

  static [Symbol.hasInstance](value: unknown): value is BooleanValue {
    return isInstance(value, this, BooleanValue);
  }
}

/** The class of `ERROR`, its only instance. Using it as a number or a string throws; logging it does not. */
export class ErrorValue {
  constructor(key: typeof KEY) {
    if (key !== KEY) throw new TypeError("ERROR is the only instance of ErrorValue");
    Object.freeze(this);
  }

  /** Throws a TypeError, since `ERROR` stands for a missing value. */
  valueOf(): never {
    throw new TypeError("ERROR stands for a missing value, and cannot be used as a number or a string");
  }

  /** Throws as `valueOf` does. */
  toString(): never {
    return this.valueOf();
  }

  [INSPECT](): string {
    return "ERROR";
  }

  get [BRAND](): "ErrorValue" {
    return "ErrorValue";
  }

  static [Symbol.hasInstance](value: unknown): value is ErrorValue {
    return isInstance(value, this, ErrorValue);
  }
}

/** Perl's `Types::Serialiser::true`. Every encoder writes it as true. */
export const TRUE: BooleanValue = /* @__PURE__ */ new BooleanValue(KEY, true);

/** Perl's `Types::Serialiser::false`. Every encoder writes it as false. */
export const FALSE: BooleanValue = /* @__PURE__ */ new BooleanValue(KEY, false);

/** Perl's `Types::Serialiser::error`: a value that could not be represented. In CBOR it is undefined. */
export const ERROR: ErrorValue = /* @__PURE__ */ new ErrorValue(KEY);

/** Whether `value` is `TRUE`, `FALSE` or a native boolean. */
export function isBool(value: unknown): value is boolean | BooleanValue {
  return typeof value === "boolean" || brandOf(value) === "BooleanValue";
}

/** Whether `value` is `TRUE` or `true`. */
export function isTrue(value: unknown): boolean {
  return isBool(value) && Number(value) === 1;
}

/** Whether `value` is `FALSE` or `false`. */
export function isFalse(value: unknown): boolean {
  return isBool(value) && Number(value) === 0;
}

/** Whether `value` is `ERROR`. */
export function isError(value: unknown): value is ErrorValue {
  return brandOf(value) === "ErrorValue";
}

/**
 * `FALSE` for `FALSE` and for any falsy value, else `TRUE`.
 *
 * @throws TypeError for `ERROR`, which is neither.
 */
export function asBool(value: unknown): BooleanValue {
  if (isError(value)) return value.valueOf();
  return !value || isFalse(value) ? FALSE : TRUE;
}
