/**
 * What the formats share: the hooks, `Registry` and `CodecError`. It is also `freezethaw/types-serialiser`.
 *
 * @module freezethaw
 */
export * from "@freezethaw/types-serialiser";
