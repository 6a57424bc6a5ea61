export * from "@freezethaw/types-serialiser";
