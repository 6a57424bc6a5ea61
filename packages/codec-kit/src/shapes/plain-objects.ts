import type { Class } from "@freezethaw/types-serialiser";

/** An object used as data. */
export type Dictionary = Record<string, unknown>;

const MAX_INDEX = 0xffff_fffe;

/** Whether objects with this prototype are plain data: it is `null`, or the `Object.prototype` of some realm. */
export function isPlainPrototype(prototype: object | null): boolean {
  if (prototype === Object.prototype || prototype === null) return true;
  // A prototype made in this realm is an `instanceof Object`, which is quicker to test than calling `getPrototypeOf`.
  return (
    !(prototype instanceof Object) &&
    Object.getPrototypeOf(prototype) === null &&
    Object.hasOwn(prototype, "isPrototypeOf")
  );
}

/**
 * Whether objects with this prototype inherit nothing that a plain object does not, as `process.env` and the
 * dictionaries of Fastify do. The prototype of `process.env` has only a constructor, which is native and has no name.
 */
export function isEmptyPrototype(prototype: object | null): boolean {
  for (let current = prototype; !isPlainPrototype(current); current = Object.getPrototypeOf(current)) {
    const { length } = Reflect.ownKeys(current!);
    const type = length === 1 && ownClassOf(current!);
    if (length > 0 && !(type && type.name === "" && isNative(type))) return false;
  }
  return true;
}

export function ownClassOf(prototype: object): Class | undefined {
  const type: unknown = Object.getOwnPropertyDescriptor(prototype, "constructor")?.value;
  return typeof type === "function" ? type : undefined;
}

/** Whether a function is the engine's own. */
export function isNative(type: object): boolean {
  return /^function [\w ]*\(\)\s*\{\s*\[native code]\s*}$/.test(Function.prototype.toString.call(type));
}

/** Whether this is what `JSON.rawJSON` gives, on the engines that have it. Such an object has no prototype. */
export function isRawJson(object: object): object is { rawJSON: string } {
  return (JSON as { isRawJSON?(value: unknown): boolean }).isRawJSON?.(object) === true;
}

/**
 * Whether `object` neither has nor inherits `key`. For a string that was just read, `in` alone calls the runtime,
 * which doubles the time to fill a dictionary. After `hasOwn` it does not.
 */
export function lacks(object: object, key: string): boolean {
  return !Object.hasOwn(object, key) && !(key in object);
}

/** Makes `key` an own property, even where assignment would call a setter such as `__proto__` or be refused. */
export function setOwn(object: object, key: string, value: unknown, enumerable = true): void {
  if (enumerable && lacks(object, key)) (object as Dictionary)[key] = value;
  else Object.defineProperty(object, key, { value, enumerable, writable: true, configurable: true });
}

/** A plain object of these keys and values. */
export function objectOf(keys: readonly string[], values: readonly unknown[]): Dictionary {
  const object: Dictionary = {};
  for (let i = 0; i < keys.length; i++) setOwn(object, keys[i]!, values[i]);
  return object;
}

/**
 * A decoded map with text keys as an object, whether the decoder made it one or a Map.
 *
 * @throws TypeError for anything else.
 */
export function asDictionary(map: unknown): Dictionary {
  if (typeof map === "object" && map !== null && isPlainPrototype(Object.getPrototypeOf(map))) return map as Dictionary;
  if (map instanceof Map && [...map.keys()].every((key) => typeof key === "string")) return Object.fromEntries(map);
  throw new TypeError("Expected a map with text keys");
}

/**
 * Call before giving an object of `count` keys one that starts with a digit. For a lone index such as "1000", V8
 * allocates an array that long: kilobytes for a few bytes of input. Setting one huge index switches the object to
 * sparse storage permanently.
 */
export function avoidSparseIndex(object: Dictionary, key: string, count: number): void {
  if (!(key.length <= 4 && Number(key) > 16 * (count + 1)) || MAX_INDEX in object) return;
  object[MAX_INDEX] = undefined;
  delete object[MAX_INDEX];
}
