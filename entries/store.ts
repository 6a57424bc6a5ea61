export * from "@freezethaw/store";
