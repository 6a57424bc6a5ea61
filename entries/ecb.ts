/**
 * Primitives for bits, bytes and floats.
 *
 * @module freezethaw/ecb
 */
export * from "@freezethaw/ecb";
