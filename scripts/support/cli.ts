import { resolve } from "node:path";

/** A path from the command line. npm runs scripts in the project's root, but the user typed it somewhere else. */
export function userPath(path: string): string {
  return resolve(process.env.INIT_CWD ?? ".", path);
}

/** Ends the process with a message and no stack trace. */
export function fail(message: string): never {
  console.error(message);
  process.exit(1);
}

/** Rows as columns of text: the first aligned left, the others right. */
export function table(rows: readonly (readonly string[])[]): string {
  const width = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  return rows
    .map((row) => row.map((cell, i) => (i === 0 ? cell.padEnd(width(i)) : cell.padStart(width(i)))).join("  "))
    .join("\n");
}
