import { CodecError, type CodecErrorCode } from "@freezethaw/types-serialiser";

/** One step back towards the root: the object that was being written or built, and the key reached inside it. */
export interface Step {
  readonly container: object | undefined;
  readonly key: string | number | undefined;
}

/**
 * A failure on its way out of a walker. It gathers its path as the stack unwinds, so success pays nothing for paths,
 * and the public function turns it into a CodecError. It is not an Error, so it cannot be confused with what a hook
 * throws, even when the hook runs a codec of its own.
 */
export class Failure {
  readonly steps: Step[] = [];
  /** What could not be encoded, such as the name of a class. */
  subject = "the value";

  constructor(
    readonly code: CodecErrorCode,
    readonly reason: string,
    public offset?: number,
    /** What the user's code threw, or what a schema found. */
    readonly details?: Pick<CodecError, "cause" | "issues">,
  ) {}

  about(subject: string): this {
    this.subject = subject;
    return this;
  }
}

/** The failure for an exception from the user's code. Its message may hold data, so it is kept as the cause only. */
export function hookFailure(hook: string, cause: unknown, offset?: number): Failure {
  return new Failure("HOOK", `${hook} threw: see the cause`, offset, { cause });
}

/** The failure for a hook that has given what cannot be written. */
export function wrongResult(reason: string): Failure {
  return new Failure("HOOK", reason, undefined, { cause: new TypeError(reason) });
}

/** What is wrong with the result of a hook that must give a value at once, if anything is. */
export function faultOfResult(result: unknown): string | undefined {
  if (result === undefined) return "returned nothing: it must return the instance";
  return result instanceof Promise ? "returned a promise: it must not be async" : undefined;
}

/** Notes that `error` happened under `key` of `container`. Either may be `undefined`. The caller throws the result. */
export function within(error: unknown, container?: object, key?: string | number): Failure {
  const failure = knownFailure(error) ?? hookFailure("a getter or proxy", error);
  failure.steps.push({ container, key });
  return failure;
}

/**
 * Notes that a decoder met `error` in the value under `key`. For an element, `array` holds at least the one before it,
 * which may be its key in a frozen Map. The caller throws the result.
 */
export function under(error: unknown, key: string | number, array?: unknown[]): unknown {
  if (error instanceof Failure) error.steps.push({ container: array, key });
  return error;
}

/** The failure that `error` stands for, unless other code has thrown it. */
export function knownFailure(error: unknown): Failure | undefined {
  if (error instanceof Failure) return error;
  if (isStackOverflow(error)) return stackFailure();
  return error instanceof MissingGlobal ? new Failure("UNSUPPORTED", (error as MissingGlobal).reason) : undefined;
}

/** For a runtime that lacks a standard class. It is a CodecError, since it may also be thrown outside a walk. */
export class MissingGlobal extends CodecError {
  readonly reason: string;

  constructor(name: string) {
    const reason = `this runtime has no ${name}: put one on globalThis, as from node:util`;
    super("UNSUPPORTED", `Cannot convert text: ${reason}`);
    this.reason = reason;
  }
}

/** For what no engine can hold, however high the limits are. */
export function tooLarge(details?: { cause: unknown }): Failure {
  return new Failure(
    "LIMIT",
    "it is larger than this JavaScript engine can hold, whatever maxSize is",
    undefined,
    details,
  );
}

export function stackFailure(): Failure {
  return new Failure("LIMIT", "it is nested deeper than the call stack allows, whatever maxDepth is");
}

/**
 * V8 and JavaScriptCore throw a RangeError, and SpiderMonkey an InternalError. Only the message identifies a stack
 * overflow.
 */
export function isStackOverflow(error: unknown): boolean {
  // This runs with the stack almost full, where compiling a regular expression would abort V8.
  const message = error instanceof Error ? String(error.message) : "";
  return message.startsWith("Maximum call stack") || message.startsWith("too much recursion");
}
