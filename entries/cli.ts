/**
 * The `freezethaw` command, for a program that runs it in its own process.
 *
 * @module freezethaw/cli
 */
export * from "@freezethaw/cli";
