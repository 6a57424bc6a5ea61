import { Failure } from "@freezethaw/codec-kit/failures";
import type { Context } from "@freezethaw/codec-kit/shapes";
import { isTagNumber, type Tagged } from "../../values/tagged.ts";
import type { Encoder } from "./encoder.ts";

export function writeTagged(encoder: Encoder, { tag, value }: Tagged, depth: number, context: Context): void {
  if (!isTagNumber(tag)) throw new Failure("INVALID_TAG", "a tag is an integer from 0 to 2^64 - 1").about("a Tagged");
  encoder.hasForcedForm = true;
  encoder.config.chosenTag(encoder, tag, depth, (inner) => encoder.value(value, inner, context));
}

export function writeChosenTag(
  encoder: Encoder,
  tag: number | bigint,
  depth: number,
  writeContent: (depth: number) => void,
): void {
  const inner = encoder.descend(depth);
  encoder.flatTag(tag);
  writeContent(inner);
}
