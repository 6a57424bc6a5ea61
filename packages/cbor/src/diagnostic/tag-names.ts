import { Tag } from "../wire/tags.ts";

const NAMES: Readonly<Record<number, string>> = {
  0: "date and time",
  1: "seconds since 1970",
  2: "bignum",
  3: "negative bignum",
  4: "decimal fraction",
  5: "bigfloat",
  16: "COSE_Encrypt0",
  17: "COSE_Mac0",
  18: "COSE_Sign1",
  24: "embedded CBOR",
  25: "string reference",
  26: "frozen object",
  27: "generic object",
  28: "shared value",
  29: "reference to a shared value",
  32: "URI",
  37: "UUID",
  96: "COSE_Encrypt",
  97: "COSE_Mac",
  98: "COSE_Sign",
  256: "string table",
  258: "set",
  259: "Map",
  21066: "regular expression",
  22098: "Perl reference",
  55799: "self-described CBOR",
  57342: "record definitions",
  57343: "record with its keys",
};

/** What a well-known tag means. */
export function tagName(tag: number): string | undefined {
  if (tag >= Tag.FirstTypedArray && tag <= Tag.LastTypedArray) return "typed array";
  return tag >= Tag.FirstRecord && tag <= Tag.LastRecord ? "record" : NAMES[tag];
}
