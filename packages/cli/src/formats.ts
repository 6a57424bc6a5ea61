/** The formats by name. Those up to `none` are json_xs's. */
export const FORMATS = [
  "json",
  "json-utf-8",
  "json-pretty",
  "json-utf-16le",
  "json-utf-16be",
  "json-utf-32le",
  "json-utf-32be",
  "cbor",
  "cbor-packed",
  "yaml",
  "string",
  "none",
  "ndjson",
  "cbor-seq",
  "msgpack",
  "diag",
  "hex",
  "base64",
] as const;

export type Format = (typeof FORMATS)[number];

const EXTENSIONS: Readonly<Record<string, Format>> = {
  json: "json",
  ndjson: "ndjson",
  jsonl: "ndjson",
  cbor: "cbor",
  cbors: "cbor-seq",
  cborseq: "cbor-seq",
  "cbor-seq": "cbor-seq",
  msgpack: "msgpack",
  mpk: "msgpack",
  yaml: "yaml",
  yml: "yaml",
  diag: "diag",
  edn: "diag",
  hex: "hex",
  b64: "base64",
  base64: "base64",
};

/** The format that a file's extension names, before any `.gz`. */
export function formatOfName(name: string | undefined): Format | undefined {
  const extension = /\.([\w-]+?)(\.gz)?$/.exec(name?.toLowerCase() ?? "")?.[1];
  return extension !== undefined && Object.hasOwn(EXTENSIONS, extension) ? EXTENSIONS[extension] : undefined;
}

export function isJson(format: Format): boolean {
  return format.includes("json");
}

/** Whether it is CBOR, or CBOR spelt as text. */
export function isCbor(format: Format): boolean {
  return format.startsWith("cbor") || format === "diag" || format === "hex" || format === "base64";
}

export function isBinary(format: Format): boolean {
  return format.startsWith("cbor") || format === "msgpack" || /-utf-(16|32)/.test(format);
}
