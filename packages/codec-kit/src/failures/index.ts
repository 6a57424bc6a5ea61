// How a failure leaves a walker and becomes a CodecError, and the limits.

export { Failure, hookFailure, under, within, wrongResult } from "./failure.ts";
export { DEFAULT_LIMITS, type FilledLimits, LARGE_ITEM, NO_LIMITS, overLimit } from "./limits.ts";
export { formatPath, stepOfEntry } from "./paths.ts";
export { decodingError, encodingError, parsingError } from "./reports.ts";
export { checkItem } from "./schemas.ts";
export { warn, warnOnce } from "./warnings.ts";
