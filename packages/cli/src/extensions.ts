import { extensionOf, kindOfName } from "@freezethaw/store/toolkit";
import type { Format } from "./formats.ts";

/** The extensions that the store does not know. */
const EXTENSIONS: ReadonlyMap<string, Format> = new Map([
  ["yaml", "yaml"],
  ["yml", "yaml"],
  ["diag", "diag"],
  ["edn", "diag"],
  ["hex", "hex"],
  ["b64", "base64"],
  ["base64", "base64"],
]);

/** The format that a file's extension names, before any `.gz`. */
export function formatOfName(name = ""): Format | undefined {
  const kind = kindOfName(name);
  if (kind?.isSequence) return kind.format === "json" ? "ndjson" : "cbor-seq";
  return kind?.format ?? EXTENSIONS.get(extensionOf(name));
}
