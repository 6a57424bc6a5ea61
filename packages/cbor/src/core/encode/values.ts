import { bytesOf } from "@freezethaw/codec-kit/bytes";
import { describeInstance, RAW_JSON_ADVICE } from "@freezethaw/codec-kit/classes";
import { Failure } from "@freezethaw/codec-kit/failures";
import type { Dictionary } from "@freezethaw/codec-kit/shapes";
import type { Simple } from "../../values/simple.ts";
import { bigEndianBytes, Initial, Major } from "../../wire/items.ts";
import { Tag } from "../../wire/tags.ts";
import type { Writers } from "./config.ts";
import type { Encoder } from "./encoder.ts";
import { writeTagged } from "./tags.ts";

function writeBuffer(encoder: Encoder, buffer: ArrayBuffer | DataView): void {
  encoder.config.bytes(encoder, bytesOf(buffer));
}

function writeBigInt(encoder: Encoder, value: bigint, depth: number): void {
  // A head holds a sign and 64 bits.
  if (BigInt.asIntN(65, value) === value) encoder.out.wideInteger(value);
  else writeBignum(encoder, value, depth);
}

export function writeBignum(encoder: Encoder, value: bigint, depth: number): void {
  encoder.tag(value < 0n ? Tag.NegativeBignum : Tag.Bignum, depth);
  encoder.config.bytes(encoder, bigEndianBytes(value < 0n ? -1n - value : value));
}

function writeUnsupported(encoder: Encoder, value: unknown): void {
  writeUnknown(encoder, `a ${typeof value}`, "CBOR has no form for it: leave it out, or set allowUnknown");
}

/** Fails for a value that has no form, or with `allowUnknown` writes undefined. */
export function writeUnknown({ out, config }: Encoder, subject: string, advice: string): void {
  if (!config.settings.allowUnknown) throw new Failure("UNSUPPORTED", advice).about(subject);
  out.byte(Initial.Undefined);
}

export const CORE_WRITERS: Readonly<Writers> = {
  undefined: ({ out }) => out.byte(Initial.Undefined),
  bigint: writeBigInt,
  symbol: writeUnsupported,
  function: writeUnsupported,
  Array: (encoder, array: unknown[], depth, context) => encoder.array(array, depth, context),
  Object: (encoder, object: Dictionary, depth, context) => encoder.properties(object, depth, context),
  Map: (encoder, map: Map<unknown, unknown>, depth, context) =>
    encoder.config.entries(encoder, [...map].flat(), "all", depth, context),
  Uint8Array: (encoder, bytes: Uint8Array) => encoder.config.bytes(encoder, bytes),
  ArrayBuffer: writeBuffer,
  DataView: writeBuffer,
  Tagged: writeTagged,
  Simple: ({ out }, { value }: Simple) => out.head(Major.Simple, value),
  "raw JSON": (encoder) => writeUnknown(encoder, "raw JSON", RAW_JSON_ADVICE),
  unknown: (encoder, instance: object) =>
    writeUnknown(encoder, describeInstance(instance), "give it an entry in tags, or use the feature withClasses"),
};
