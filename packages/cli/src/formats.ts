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
