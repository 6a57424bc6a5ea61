/**
 * JSON that is larger than memory, written piece by piece.
 *
 * @module freezethaw/json/builder
 */
export * from "@freezethaw/json/builder";
