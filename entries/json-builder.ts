export * from "@freezethaw/json/builder";
