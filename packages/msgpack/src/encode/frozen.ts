import { appendEncoded } from "@freezethaw/codec-kit/bytes";
import { type FrozenForm, type Layout, layoutFor, type Plan, writeValues } from "@freezethaw/codec-kit/classes";
import { within } from "@freezethaw/codec-kit/failures";
import { type Context, type Dictionary, elementAt } from "@freezethaw/codec-kit/shapes";
import { FROZEN_TYPE } from "../extension.ts";
import { encodeHeader, Head } from "../heads.ts";
import type { Encoder } from "./encoder.ts";
import { checkOwnType } from "./extensions.ts";
import { headSize, isFixedSize, type Writer } from "./writer.ts";

// Extension 26. Its size is known only afterwards, so it starts with the commonest head, which is then put right.

/** The size of that head. */
const PROVISIONAL = 3;

/** Writes an instance by its plan, unless it has no `FREEZE` and its class no registration that replaces it. */
export function writePlanned(encoder: Encoder, instance: object, plan: Plan, depth: number, context: Context): boolean {
  const { out } = encoder;
  const start = out.pos;
  if (plan.writesAsObject) {
    const layout = writeHeader(encoder, plan, 1, depth);
    encoder.properties(instance as Dictionary, depth - 1, layout === undefined ? context : layout.contexts[0]!);
  } else {
    const values = plan.freeze(instance);
    if (values === undefined) return false;
    const { length } = values;
    const layout = writeHeader(encoder, plan, length, depth);
    writeValues(encoder, instance, plan, values, length, layout, depth - 1, context);
  }
  endFrozen(out, start);
  return true;
}

/** Writes a built-in type or a `Frozen`, which is the user's `value`. */
export function writeForm(encoder: Encoder, value: unknown, form: FrozenForm, depth: number, context: Context): void {
  const { values } = form;
  const { length } = values;
  const start = beginFrozen(encoder, form.name, length, depth);
  let i = 0;
  try {
    for (; i < length; i++) encoder.value(elementAt(values, i), depth - 1, context);
  } catch (error) {
    throw within(error, typeof value === "object" ? value! : undefined, form.indexed ? i : undefined);
  }
  endFrozen(encoder.out, start);
}

function writeHeader(encoder: Encoder, plan: Plan, count: number, depth: number): Layout | undefined {
  const layout = layoutFor(plan, count, encodeWholeHeader);
  if (layout !== undefined && encoder.isOrdinary && depth > 0) {
    encoder.count(2 + count);
    appendEncoded(encoder.out, layout.header);
  } else beginFrozen(encoder, plan.name, count, depth);
  return layout;
}

function encodeWholeHeader(name: string, count: number): Uint8Array {
  return Uint8Array.of(Head.Extension8, 0, FROZEN_TYPE, ...encodeHeader(name, count));
}

/** Writes all that comes before the `count` values of a frozen object, and returns where that starts. */
export function beginFrozen(encoder: Encoder, name: string, count: number, depth: number): number {
  const { out } = encoder;
  const start = out.pos;
  checkOwnType(encoder, FROZEN_TYPE);
  encoder.count(1);
  out.extension(FROZEN_TYPE, 0);
  encoder.open(Head.ShortArray, 1 + count, depth);
  out.text(name);
  return start;
}

export function endFrozen(out: Writer, start: number): void {
  const size = out.pos - start - PROVISIONAL;
  if (size <= 0xff && !isFixedSize(size)) out.bytes[start + 1] = size;
  else resize(out, start, size);
}

function resize(out: Writer, start: number, size: number): void {
  const needed = isFixedSize(size) ? 2 : 1 + headSize(size);
  out.replaceHead(start, start + PROVISIONAL, needed, () => out.extension(FROZEN_TYPE, size));
}
