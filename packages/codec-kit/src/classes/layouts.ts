import { within } from "../failures/failure.ts";
import type { Context } from "../shapes/context.ts";
import type { MemberWriter } from "../shapes/elements.ts";
import type { EncodedBytes } from "../shapes/encoded-bytes.ts";
import { elementAt } from "../shapes/members.ts";
import { newContext, newEncodedBytes } from "../shapes/shape-trie.ts";
import type { ClassHeader } from "./class-header.ts";
import type { Plan } from "./plan.ts";

/** What is prepared for the objects that have one name and one number of values. */
export interface Layout {
  /** All the bytes that come before the values. */
  readonly header: EncodedBytes;
  /** The context of each value. */
  readonly contexts: readonly Context[];
}

/** Gives the bytes that a format puts before the `count` values of a frozen object. */
type EncodeHeader = (name: string, count: number) => Uint8Array;

/** An object with more values, or a longer name, has no layout, and is written piece by piece. */
const MAX_VALUES = 22;
const MAX_NAME_LENGTH = 80;

/** The layout for a class's objects of `count` values. It becomes the class's `layout`. */
export function layoutFor(type: ClassHeader, count: number, encodeHeader: EncodeHeader): Layout | undefined {
  const { layout } = type;
  return layout !== undefined && layout.contexts.length === count ? layout : otherLayout(type, count, encodeHeader);
}

function otherLayout(type: ClassHeader, count: number, encodeHeader: EncodeHeader): Layout | undefined {
  const { name, layouts } = type;
  if (count < 0 || count > MAX_VALUES || name.length > MAX_NAME_LENGTH || !name.isWellFormed()) return undefined;
  layouts[count] ??= {
    header: newEncodedBytes(encodeHeader(name, count)),
    contexts: Array.from({ length: count }, newContext),
  };
  type.layout = layouts[count];
  return type.layout;
}

/** Writes the first `count` of an instance's values. Without a layout, they all have the instance's `context`. */
export function writeValues(
  encoder: MemberWriter,
  instance: object,
  plan: Plan,
  values: readonly unknown[],
  count: number,
  layout: Layout | undefined,
  depth: number,
  context: Context,
): void {
  let i = 0;
  try {
    // This is as safe as `elementAt`, and saves a tenth of the time for an instance. A subclass of Array may override
    // `at`.
    const hasAt = values.at === Array.prototype.at;
    for (; i < count; i++) {
      const value = hasAt ? values.at(i) : elementAt(values, i);
      if (typeof value === "string") encoder.text(value);
      else if (typeof value === "number") encoder.out.number(value);
      else encoder.value(value, depth, layout === undefined ? context : layout.contexts[i]!);
    }
  } catch (error) {
    throw within(error, instance, plan.fields === undefined ? i : undefined);
  }
}
