import { type Dictionary, setAllOwn, setOwn } from "../shapes/plain-objects.ts";

/** The built-in subclasses of Error, and Error itself. */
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

/** What an error says through properties that are not enumerable. */
const HIDDEN = ["name", "message", "stack", "cause", "errors"];

export function isErrorType(name: unknown): name is ErrorType {
  return ERROR_TYPES.includes(name as ErrorType);
}

/** The nearest built-in class of an error from any realm. */
export function errorTypeOf(error: object): ErrorType {
  for (let link = Object.getPrototypeOf(error); link !== null; link = Object.getPrototypeOf(link)) {
    const name: unknown = Object.getOwnPropertyDescriptor(link, "name")?.value;
    if (isErrorType(name)) return name;
  }
  return "Error";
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

/** An error's state as two maps: its name, message, stack, cause and errors; then its enumerable fields. */
export function freezeError(error: object): [Dictionary, Dictionary] {
  const inherited = globalThis[errorTypeOf(error)].prototype as object as Dictionary;
  const fields: Dictionary = { ...error };
  const hidden: Dictionary = {};
  for (const key of HIDDEN) {
    const value = (error as Dictionary)[key];
    if (!Object.hasOwn(fields, key) && (Object.hasOwn(error, key) || value !== inherited[key])) hidden[key] = value;
  }
  return [hidden, fields];
}

/** Restores what `freezeError` took. */
export function fillError(error: object, hidden: unknown, fields: unknown): void {
  setAllOwn(error, hidden, false);
  setAllOwn(error, fields);
}
