export * from "@freezethaw/ipc/nats";
