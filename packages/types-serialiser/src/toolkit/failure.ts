import type { Limits } from "../codec.ts";
import { CodecError, type CodecErrorCode, type CodecErrorDetails } from "../codec-error.ts";
import { spellPath } from "./quote.ts";
import { DEFAULT_LIMITS } from "./settings.ts";

/** One step back towards the root: the object that was being written, and the key reached inside it. */
interface Step {
  readonly container: object | undefined;
  readonly key: string | number | undefined;
}

/**
 * A failure on its way out of a walker. It gathers its path as the stack unwinds, so success pays nothing
 * for paths, and the public verb turns it into a CodecError. Being no Error, it cannot be confused with
 * what a hook throws, even when the hook runs a codec of its own.
 */
export class Failure {
  readonly trail: Step[] = [];
  /** What could not be encoded, such as the name of a class. */
  subject = "the value";
  /** What the user's code threw. */
  thrown: { cause: unknown } | undefined;

  constructor(
    readonly code: CodecErrorCode,
    readonly reason: string,
    public offset?: number,
  ) {}

  about(subject: string): this {
    this.subject = subject;
    return this;
  }
}

const EXCEEDS: Record<keyof Limits, string> = {
  maxDepth: "it is nested deeper",
  maxSize: "it takes more bytes",
  maxItems: "it has more values",
};

export function overLimit(option: keyof Limits, limits: Limits, offset?: number): Failure {
  return new Failure("LIMIT", `${EXCEEDS[option]} than ${option} allows (${limits[option]})`, offset);
}

/** The failure for an exception from the user's code. Its message may hold data, so it is kept as the cause only. */
export function hookFailure(hook: string, cause: unknown, offset?: number): Failure {
  const failure = new Failure("HOOK", `${hook} threw: see the cause`, offset);
  failure.thrown = { cause };
  return failure;
}

/** Notes that `error` happened under `key` of `container`. Give either one, or both, and throw the result. */
export function within(error: unknown, container: object | undefined, key?: string | number): Failure {
  const failure = toFailure(error);
  failure.trail.push({ container, key });
  return failure;
}

function toFailure(error: unknown): Failure {
  if (error instanceof Failure) return error;
  return isStackOverflow(error) ? stackFailure() : hookFailure("a getter or proxy", error);
}

function stackFailure(): Failure {
  return new Failure("LIMIT", "it is nested deeper than the call stack allows, whatever maxDepth is");
}

/** V8 and JavaScriptCore throw a RangeError, and SpiderMonkey an InternalError. Only the message tells the cause. */
function isStackOverflow(error: unknown): boolean {
  // This runs with the stack all but full, where compiling a regular expression would abort V8.
  const message = error instanceof Error ? String(error.message) : "";
  return message.startsWith("Maximum call stack") || message.startsWith("too much recursion");
}

/** Past the default depth, the stack may run out in a hook that is not to blame. */
function blamed(failure: Failure, { maxDepth = 0 }: Limits): Failure {
  return maxDepth > DEFAULT_LIMITS.maxDepth && isStackOverflow(failure.thrown?.cause) ? stackFailure() : failure;
}

/**
 * The CodecError for whatever an encoder threw. Nothing looks for cycles on the way down: one runs into
 * a limit, and shows here as a container that the trail passes twice.
 */
export function encodingError(error: unknown, limits: Limits, cycleAdvice: string): CodecError {
  const original = toFailure(error);
  let failure = blamed(original, limits);
  const path: (string | number)[] = [];
  const passed = new Set<object>();
  for (const { container, key } of original.trail.reverse()) {
    if (container !== undefined && failure.code === "LIMIT") {
      if (passed.has(container)) {
        failure = new Failure("CYCLE", `it contains itself: ${cycleAdvice}`);
        break;
      }
      passed.add(container);
    }
    if (key !== undefined) path.push(key);
  }
  const place = path.length > 0 ? ` at ${spellPath(path)}` : "";
  return new CodecError(failure.code, `Cannot encode ${failure.subject}${place}: ${failure.reason}`, {
    path,
    ...failure.thrown,
  });
}

/** Where a decoder failed. */
export type Position = { offset: number } & Pick<CodecErrorDetails, "line" | "column">;

/**
 * The CodecError for whatever a decoder threw. `locate` turns the offset that the failure names, if it
 * names one, into a position in the user's input.
 */
export function decodingError(
  error: unknown,
  format: string,
  limits: Limits,
  locate: (offset: number | undefined) => Position,
): CodecError {
  // Hooks are wrapped where they are called, so anything else is the engine refusing a string, array or Map.
  const original =
    error instanceof Failure || isStackOverflow(error)
      ? toFailure(error)
      : Object.assign(new Failure("LIMIT", "it is larger than this JavaScript engine can hold"), {
          thrown: { cause: error },
        });
  const { code, reason, thrown } = blamed(original, limits);
  const position = locate(original.offset);
  const place =
    position.line === undefined ? `offset ${position.offset}` : `line ${position.line}, column ${position.column}`;
  return new CodecError(code, `Cannot decode ${format} at ${place}: ${reason}`, { ...position, ...thrown });
}
