export * from "@freezethaw/msgpack";
