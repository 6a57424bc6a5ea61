import { asDictionary, type Dictionary, setOwn } from "../shapes/plain-objects.ts";
import { globalClass } from "./kinds.ts";

/** The errors that every engine has. */
export const ERROR_TYPES = [
  "Error",
  "AggregateError",
  "EvalError",
  "RangeError",
  "ReferenceError",
  "SyntaxError",
  "TypeError",
  "URIError",
] as const;

type ErrorType = (typeof ERROR_TYPES)[number];

/** The non-enumerable properties of an error that are written. Any other may hold a credential, and is left out. */
const STATE = ["name", "message", "stack", "cause", "errors"];

/** The errors that an engine may lack, each with its extra properties. */
const NEWER_STATE = { DOMException: ["code"], SuppressedError: ["error", "suppressed"] };

type NewerErrorType = keyof typeof NEWER_STATE;

export function isErrorType(name: unknown): name is ErrorType {
  return ERROR_TYPES.includes(name as ErrorType);
}

export function isNewerErrorType(name: unknown): name is NewerErrorType {
  return name === "DOMException" || name === "SuppressedError";
}

/** The nearest built-in class of an error from any realm. */
export function errorTypeOf(error: object): ErrorType | NewerErrorType {
  for (let prototype = Object.getPrototypeOf(error); prototype !== null; prototype = Object.getPrototypeOf(prototype)) {
    const name: unknown = Object.getOwnPropertyDescriptor(prototype, "name")?.value;
    if (isErrorType(name) || (name === "SuppressedError" && name in globalThis)) return name;
    if (isDomExceptionPrototype(prototype)) return "DOMException";
  }
  return "Error";
}

export function isDomExceptionPrototype(prototype: object): boolean {
  return Object.getOwnPropertyDescriptor(prototype, Symbol.toStringTag)?.value === "DOMException";
}

/** A real error with this prototype, and no message or stack of its own. */
export function emptyError(prototype: object): Error {
  const error = new Error();
  delete error.stack;
  return Object.setPrototypeOf(error, prototype);
}

/** An error of a built-in class that has only a message. */
export function builtinError(type: ErrorType, message: string): Error {
  const error = emptyError(globalThis[type].prototype);
  setOwn(error, "message", message, false);
  return error;
}

export function stateKeysOf(type: ErrorType | NewerErrorType): readonly string[] {
  return isNewerErrorType(type) ? [...STATE, ...NEWER_STATE[type]] : STATE;
}

/** An error's enumerable properties, without the symbols under which Deno keeps the slots of a DOMException. */
export function fieldsOfError(error: object): Dictionary {
  const fields = { ...error };
  if (globalThis.DOMException && error instanceof DOMException) {
    for (const slot of Object.getOwnPropertySymbols(new DOMException())) Reflect.deleteProperty(fields, slot);
  }
  return fields;
}

/**
 * An error's name, message, stack and so on, except those that are in `fields` or inherited from its built-in class.
 */
export function stateOfError(error: object, fields: Dictionary): Dictionary {
  const type = errorTypeOf(error);
  const isNewer = isNewerErrorType(type);
  // A reader may decode a newer error as a plain Error, so its name is always written.
  const inherited = globalThis[isNewer ? "Error" : type].prototype as object as Dictionary;
  const state: Dictionary = {};
  for (const key of stateKeysOf(type)) {
    const value = (error as Dictionary)[key];
    if (!Object.hasOwn(fields, key) && (Object.hasOwn(error, key) || value !== inherited[key])) state[key] = value;
  }
  return state;
}

/** Gives an error its state, as non-enumerable properties, and its fields. */
export function fillError(error: object, state: unknown, fields: unknown): void {
  for (const [key, value] of Object.entries(asDictionary(state))) setOwn(error, key, value, false);
  for (const [key, value] of Object.entries(asDictionary(fields))) setOwn(error, key, value);
}

/**
 * Makes an error of a newer class, which must exist in this engine. A DOMException gets its name and message only from
 * its constructor.
 */
export function newerError(type: NewerErrorType, state: unknown, fields: unknown): Error {
  const own = { ...asDictionary(state) };
  const error =
    type === "DOMException"
      ? new DOMException(String(own.message ?? ""), String(own.name ?? "Error"))
      : emptyError(globalClass(type)!.prototype);
  delete error.stack;
  const builtIn = type === "DOMException" ? ["name", "message", "code"] : ["name"];
  for (const key of builtIn) if (own[key] === Reflect.get(error, key)) delete own[key];
  fillError(error, own, fields);
  return error;
}
