export * from "@freezethaw/json";
