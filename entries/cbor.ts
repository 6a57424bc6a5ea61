/**
 * CBOR (RFC 8949), with every feature.
 *
 * @module freezethaw/cbor
 */
export * from "@freezethaw/cbor";
