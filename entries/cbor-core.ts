/**
 * CBOR for a small bundle: plain data, and only the features that you add.
 *
 * @module freezethaw/cbor/core
 */
export * from "@freezethaw/cbor/core";
