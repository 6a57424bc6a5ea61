/**
 * A test that fails when a change to a class would break its stored data.
 *
 * @module freezethaw/testing
 */
export * from "@freezethaw/testing";
