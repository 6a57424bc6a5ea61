import { brandOf, type Shape, type ShareTracker } from "@freezethaw/types-serialiser/toolkit";
import { Info, Major, Tag } from "../wire.ts";
import type { Encoder } from "./encoder.ts";

/** A reference's number is not known until the end. Until then it is a tag head that holds the visit's id. */
const PLACEHOLDER_SIZE = 5;
/** Our classes that stand for a primitive or a forced form, and so have no identity to keep. */
const UNSHARED = ["BooleanValue", "ErrorValue", "Simple", "Cast"];

/** Writes an object in full the first time, and as a placeholder after that. */
export function writeShareable(
  encoder: Encoder,
  tracker: ShareTracker,
  object: object,
  depth: number,
  context: Shape,
): void {
  const { out } = encoder;
  const earlier = tracker.find(object);
  if (earlier !== undefined) {
    out.reserve(PLACEHOLDER_SIZE);
    tracker.refer(earlier, out.pos);
    out.bytes[out.pos] = Major.Tag | Info.FourBytes;
    out.view.setUint32(out.pos + 1, earlier.id);
    out.pos += PLACEHOLDER_SIZE;
    encoder.count(1);
    encoder.expand(earlier.size - PLACEHOLDER_SIZE);
    return;
  }
  const brand = brandOf(object);
  if (brand !== undefined && UNSHARED.includes(brand)) {
    encoder.object(object, depth, context);
    return;
  }
  const visit = tracker.enter(object, out.pos, out.pos + encoder.expansion);
  encoder.object(object, depth, context);
  tracker.leave(visit, out.pos, out.pos + encoder.expansion);
}

/** Rewrites the finished item with tag 28 before each object that repeats, and tag 29 for each placeholder. */
export function fillReferences(encoder: Encoder, tracker: ShareTracker): void {
  const { references } = tracker;
  if (references.length === 0) return;
  const { out } = encoder;
  const marked = tracker.label();
  const draft = out.rewind();
  let copied = 0;
  let next = 0;
  for (const { start, target } of references) {
    for (; next < marked.length && marked[next]!.start <= start; next++) {
      out.appendRange(draft, copied, marked[next]!.start);
      copied = marked[next]!.start;
      encoder.flatTag(Tag.Shareable);
    }
    out.appendRange(draft, copied, start);
    copied = start + PLACEHOLDER_SIZE;
    out.head(Major.Tag, Tag.SharedRef);
    out.head(Major.Unsigned, target.label);
  }
  out.appendRange(draft, copied, draft.length);
}
