/**
 * MessagePack.
 *
 * @module freezethaw/msgpack
 */
export * from "@freezethaw/msgpack";
