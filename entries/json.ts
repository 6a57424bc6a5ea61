/**
 * JSON and NDJSON.
 *
 * @module freezethaw/json
 */
export * from "@freezethaw/json";
