import { CodecError, type Limits } from "@freezethaw/types-serialiser";
import type { CodecErrorDetails } from "@freezethaw/types-serialiser/internal";
import { Failure, isStackOverflow, knownFailure, stackFailure, tooLarge, within } from "./failure.ts";
import { DEFAULT_LIMITS } from "./limits.ts";
import { formatPath } from "./paths.ts";

// Where a Failure becomes the CodecError that the user sees.

/**
 * If `maxDepth` is above the default, a stack overflow inside a hook is reported as too much nesting, not as the hook's
 * error.
 */
function withTrueCause(failure: Failure, { maxDepth = 0 }: Limits): Failure {
  return maxDepth > DEFAULT_LIMITS.maxDepth && isStackOverflow(failure.details?.cause) ? stackFailure() : failure;
}

/**
 * The CodecError for whatever an encoder threw. Encoders do not look for cycles. A cycle runs into a limit, and is
 * recognised here because its path goes through one container twice.
 */
export function encodingError(error: unknown, limits: Limits, cycleAdvice: string): CodecError {
  const original = within(error);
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
    ...failure.details,
  });
}

/** Where a decoder failed. */
export type Position = { offset: number } & Pick<CodecErrorDetails, "line" | "column">;

/**
 * The CodecError for whatever a decoder threw. `locate` turns the offset that the failure names, if it names one, into a
 * position in the user's input.
 */
export function decodingError(
  error: unknown,
  format: string,
  limits: Limits,
  locate: (offset: number | undefined) => Position,
  describe = ({ offset }: Position): string => `offset ${offset}`,
): CodecError {
  // Hooks are wrapped where they are called, so anything else is the engine refusing a string, array or Map.
  const original = knownFailure(error) ?? tooLarge({ cause: error });
  const { code, reason, details } = withTrueCause(original, limits);
  const position = locate(original.offset);
  // Only these are about a value. A scanner can find the others too, and it knows no path.
  const isAboutValue = code === "UNKNOWN_CLASS" || code === "HOOK" || code === "SCHEMA";
  const path = isAboutValue ? original.steps.reverse().map(({ key }) => key!) : [];
  const inside = path.length > 0 ? `in ${formatPath(path)}, ` : "";
  return new CodecError(code, `Cannot decode ${format} at ${describe(position)}: ${inside}${reason}`, {
    ...position,
    ...(isAboutValue && { path }),
    ...details,
  });
}

/** Like `decodingError`, for a format of text. */
export function parsingError(
  error: unknown,
  format: string,
  limits: Limits,
  locate: (offset: number | undefined) => Position,
): CodecError {
  return decodingError(error, format, limits, locate, ({ line, column }) => `line ${line}, column ${column}`);
}
