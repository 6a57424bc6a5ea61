/**
 * Calls over NATS.
 *
 * @module freezethaw/ipc/nats
 */
export * from "@freezethaw/ipc/nats";
