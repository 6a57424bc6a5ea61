export * from "@freezethaw/ecb";
