export * from "@freezethaw/cbor";
