export * from "@freezethaw/ipc";
