/**
 * Channels and calls with none of Node's modules, for browsers.
 *
 * @module freezethaw/ipc/web
 */
export * from "@freezethaw/ipc/web";
