import { Failure } from "@freezethaw/codec-kit/failures";
import type { Context } from "@freezethaw/codec-kit/shapes";
import { floatToBinary16 } from "@freezethaw/ecb";
import type { Encoder } from "../../core/encode/encoder.ts";
import { writeAnyFloat32 } from "../../core/encode/writer.ts";
import { Tag } from "../../wire/tags.ts";
import { tagClash } from "../reserved-tags.ts";
import type { Cast, Embedded } from "./casts.ts";
import { checkWritten } from "./check.ts";

const SHARED_NUMBERS_TAKEN = {};

export function writeCast(encoder: Encoder, { form }: Cast, depth: number, context: Context): void {
  const { out, config } = encoder;
  if (form.as === "map" || form.as === "cbor") encoder.hasForcedForm = true;
  const start = out.pos;
  if (form.as === "map") config.entries(encoder, form.value, "none", depth, context);
  else if (form.as === "text") encoder.text(form.value);
  else if (form.as === "bytes") config.bytes(encoder, form.value);
  else {
    if (form.as === "int") out.wideInteger(form.value);
    else if (form.as === "cbor") embed(encoder, form.value, depth);
    else if (form.as === "float16") out.float16(floatToBinary16(form.value));
    else if (form.as === "float32") writeAnyFloat32(out, form.value);
    else out.float64(form.value);
    checkWritten(encoder, start);
  }
}

function embed(encoder: Encoder, item: Embedded, depth: number): void {
  const { allowSharing, packRecords, packStrings } = encoder.config.settings;
  if (item.hasSharing && allowSharing) throw tagClash("allowSharing");
  if (item.hasRecords && packRecords) throw tagClash("packRecords");
  if (item.hasSharing && takeSharedNumbers(encoder)) {
    const reason = "its shared values are numbered from 0, and others stand before it";
    throw new Failure("UNSUPPORTED", reason).about("an asCbor item");
  }
  // A table of its own keeps the embedded item's strings from shifting the indexes of the outer item's.
  const inner = packStrings ? encoder.tag(Tag.StringRefNamespace, depth) : depth;
  encoder.descend(inner - item.depth + 1);
  encoder.count(item.items - 1);
  encoder.out.append(item.bytes);
}

/**
 * Notes that an embedded item or a `Tagged` has taken numbers of shared values, and returns whether another had already
 * done so.
 */
export function takeSharedNumbers(encoder: Encoder): boolean {
  const wereTaken = encoder.itemState !== undefined;
  encoder.itemState = SHARED_NUMBERS_TAKEN;
  return wereTaken;
}
