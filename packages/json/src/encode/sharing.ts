import type { ShareTracker } from "@freezethaw/codec-kit/sharing";
import { MARKER, REFERENCE, SHARED } from "../syntax.ts";
import type { Encoder } from "./encoder.ts";

/** Has `write` write an object. With sharing, it leaves a gap for a reference instead if the object was written before. */
export function writeShareable(encoder: Encoder, object: object, write: () => void): void {
  const { out, sharing } = encoder;
  const earlier = sharing?.find(object);
  if (sharing === undefined) write();
  else if (earlier === undefined) {
    const visit = sharing.enter(object, out.pos, out.pos + encoder.expansion);
    write();
    sharing.leave(visit, out.pos, out.pos + encoder.expansion);
  } else {
    encoder.expansion += sharing.refer(earlier, out.pos);
    out.checkSize(out.pos + encoder.expansion);
  }
}

/** Rewrites the finished text with a wrapper around each object that repeats, and a reference in each gap. */
export function fillReferences({ out, settings }: Encoder, tracker: ShareTracker): void {
  const { references } = tracker;
  if (references.length === 0) return;
  const opener = (name: string): string =>
    settings.allowTags === "array" ? `["${MARKER}","${name}",` : `("${name}")[`;
  const [shared, reference] = [opener(SHARED), opener(REFERENCE)];
  const insertions: [at: number, text: string][] = [];
  for (const { start, end } of tracker.label()) insertions.push([start, shared], [end, "]"]);
  for (let i = 0; i < references.length; i += 2)
    insertions.push([references[i]!, `${reference}${tracker.labelOf(references[i + 1]!)}]`]);
  const draft = out.rewind();
  let copied = 0;
  for (const [at, text] of insertions.sort((a, b) => a[0] - b[0])) {
    out.appendRange(draft, copied, at);
    out.ascii(text);
    copied = at;
  }
  out.appendRange(draft, copied, draft.byteLength);
}
