/**
 * Atomic files, logs and Keyv.
 *
 * @module freezethaw/store
 */
export * from "@freezethaw/store";
