import { CodecError, type CodecErrorCode, type Limits } from "@freezethaw/types-serialiser";
import type { CodecErrorDetails } from "@freezethaw/types-serialiser/internal";
import { Failure, isStackOverflow, MissingGlobal, stackFailure, toFailure } from "./failure.ts";
import { DEFAULT_LIMITS } from "./limits.ts";
import { formatPath } from "./paths.ts";

// Where a Failure becomes the CodecError that the user sees.

/**
 * If `maxDepth` is above the default, a stack overflow inside a hook is reported as too much nesting, not as the hook's
 * error.
 */
function withTrueCause(failure: Failure, { maxDepth = 0 }: Limits): Failure {
  return maxDepth > DEFAULT_LIMITS.maxDepth && isStackOverflow(failure.thrown?.cause) ? stackFailure() : failure;
}

/**
 * The CodecError for whatever an encoder threw. Encoders do not look for cycles. A cycle runs into a limit, and is
 * recognised here because its path goes through one container twice.
 */
export function encodingError(error: unknown, limits: Limits, cycleAdvice: string): CodecError {
  const original = toFailure(error);
  let failure = withTrueCause(original, limits);
  const path: (string | number)[] = [];
  const seen = new Set<object>();
  for (const { container, key } of original.steps.reverse()) {
    if (container !== undefined && failure.code === "LIMIT") {
      if (seen.has(container)) {
        failure = new Failure("CYCLE", `it contains itself: ${cycleAdvice}`);
        break;
      }
      seen.add(container);
    }
    if (key !== undefined) path.push(key);
  }
  const place = path.length > 0 ? ` at ${formatPath(path)}` : "";
  return new CodecError(failure.code, `Cannot encode ${failure.subject}${place}: ${failure.reason}`, {
    path,
    ...failure.thrown,
  });
}

/** The errors that are about a value. A scanner can find the others too, and it knows no path. */
const PATH_CODES: readonly CodecErrorCode[] = ["UNKNOWN_CLASS", "HOOK", "SCHEMA"];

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
    error instanceof Failure || error instanceof MissingGlobal || isStackOverflow(error)
      ? toFailure(error)
      : new Failure("LIMIT", "it is larger than this JavaScript engine can hold").causedBy(error);
  const { code, reason, thrown, details } = withTrueCause(original, limits);
  const position = locate(original.offset);
  const place =
    position.line === undefined ? `offset ${position.offset}` : `line ${position.line}, column ${position.column}`;
  const path = PATH_CODES.includes(code) && original.steps.map(({ key }) => key!).reverse();
  const inside = path && path.length > 0 ? `in ${formatPath(path)}, ` : "";
  return new CodecError(code, `Cannot decode ${format} at ${place}: ${inside}${reason}`, {
    ...position,
    ...(path && { path }),
    ...thrown,
    ...details,
  });
}
