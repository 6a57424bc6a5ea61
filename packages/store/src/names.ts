import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { CodecError } from "@freezethaw/types-serialiser";

/** The formats that a value can be stored in. */
export type Format = "cbor" | "json" | "msgpack";

export const FORMATS: readonly Format[] = ["cbor", "json", "msgpack"];

/** What a file's name says of its content. */
interface Kind {
  readonly format: Format;
  readonly isSequence: boolean;
}

const EXTENSIONS: readonly (Kind & { readonly extensions: readonly string[] })[] = [
  { format: "cbor", isSequence: false, extensions: ["cbor"] },
  { format: "cbor", isSequence: true, extensions: ["cbors", "cborseq", "cbor-seq"] },
  { format: "json", isSequence: false, extensions: ["json"] },
  { format: "json", isSequence: true, extensions: ["ndjson", "jsonl"] },
  { format: "msgpack", isSequence: false, extensions: ["msgpack", "mpk"] },
];

/** A file's extension, before any `.gz` and in lower case, or "" if it has none. */
export function extensionOf(path: string): string {
  return /\.([\w-]+?)(\.gz)?$/.exec(path.toLowerCase())?.[1] ?? "";
}

export function kindOfName(path: string): Kind | undefined {
  const extension = extensionOf(path);
  return EXTENSIONS.find(({ extensions }) => extensions.includes(extension));
}

export function isCompressedName(path: string): boolean {
  return /\.gz$/i.test(path);
}

export function pathOf(path: string | URL): string {
  if (path instanceof URL) return fileURLToPath(path);
  if (typeof path !== "string" || path === "") throw new CodecError("OPTION", "A path is a string or a file URL");
  return resolve(path);
}
