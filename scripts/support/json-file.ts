import { readFileSync } from "node:fs";

/**
 * The value in a JSON file, in UTF-8 or UTF-16 and with or without a byte-order mark.
 *
 * @throws Error that says why the file cannot be read.
 */
export function readJsonFile(path: string): unknown {
  const bytes = readFileSync(path);
  const [first, second] = bytes;
  const encoding = first === 0xff || second === 0 ? "utf-16le" : first === 0xfe || first === 0 ? "utf-16be" : "utf-8";
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error("it is not Unicode text: save it as UTF-8");
  }
  return JSON.parse(text);
}
