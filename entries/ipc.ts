/**
 * Channels and calls between processes, threads and machines.
 *
 * @module freezethaw/ipc
 */
export * from "@freezethaw/ipc";
