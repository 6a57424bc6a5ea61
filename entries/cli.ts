export * from "@freezethaw/cli";
