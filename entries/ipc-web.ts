export * from "@freezethaw/ipc/web";
