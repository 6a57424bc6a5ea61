// What the store and the command need beyond the public API. They pin this package's version.
export { readingError } from "../faults.ts";
export { Scanner } from "../scanner.ts";
