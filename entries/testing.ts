export * from "@freezethaw/testing";
