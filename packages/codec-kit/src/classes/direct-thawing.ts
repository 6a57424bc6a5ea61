import { under } from "../failures/failure.ts";
import type { Context } from "../shapes/context.ts";
import { type Mark, readProperties } from "../shapes/maps.ts";
import { newArray } from "../shapes/new-arrays.ts";
import type { Dictionary } from "../shapes/plain-objects.ts";
import { type KeyReader, readKey } from "../shapes/predicted-keys.ts";
import { MAX_SHAPE_KEYS, type Shape } from "../shapes/shape-trie.ts";
import { memberOf } from "./fields/restoring.ts";
import type { ClassSettings } from "./settings.ts";
import type { Thawer } from "./thawer.ts";
import { underValue } from "./value-paths.ts";

// Shortcuts that bypass `Thawer.finish`, and so build no array of values and no map of fields. Building either costs
// more than building a small instance.

/** The most values that `callThaw` takes. */
const MAX_DIRECT_VALUES = 8;

/** What reading an instance needs of a binary format's decoder. */
interface InstanceReader extends KeyReader {
  readonly settings: KeyReader["settings"] & ClassSettings;
  /** Like `value`, with shortcuts for the values that instances mostly have. */
  member(depth: number, context: Context): unknown;
  /** Reads the head of a map whose keys may be predicted, and returns its count. Of anything else it reads nothing. */
  openFields(depth: number): number | undefined;
  /** Calls `thawer.finish`. */
  finish(thawer: Thawer, instance: object | undefined, values: unknown[], offset: number, mark?: Mark): unknown;
}

/** Finds out which of the shortcuts a thawer may take. */
export function findShortcuts(thawer: Thawer): void {
  const { type, thaw, fields, hooks, hasSchema } = thawer;
  thawer.isDirect = type !== undefined && thaw !== undefined && !hasSchema;
  thawer.directFields = fields?.hasParent || hooks.create || hasSchema ? undefined : fields;
}

/** Reads a value for each context, and thaws them. */
export function readByLayout(
  decoder: InstanceReader,
  thawer: Thawer,
  contexts: readonly Context[],
  offset: number,
  depth: number,
  mark: Mark | undefined,
): unknown {
  const count = contexts.length;
  const isDirect = thawer.isDirect && count <= MAX_DIRECT_VALUES;
  const hasFields = thawer.directFields !== undefined && count === 1 && decoder.settings.maps !== "map";
  const size = hasFields ? decoder.openFields(depth) : undefined;
  if (size !== undefined) return readFields(decoder, thawer, size, contexts[0]!, offset, depth - 1, mark);
  const instance = isDirect ? undefined : thawer.start(offset, mark);
  const values = isDirect ? undefined : newArray(count);
  let a: unknown, b: unknown, c: unknown, d: unknown, e: unknown, f: unknown, g: unknown, h: unknown;
  let i = 0;
  try {
    // V8 can inline `member` in a loop, but would not at eight places.
    for (; i < count; i++) {
      const value = decoder.member(depth, contexts[i]!);
      if (values !== undefined) values[i] = value;
      else if (i === 0) a = value;
      else if (i === 1) b = value;
      else if (i === 2) c = value;
      else if (i === 3) d = value;
      else if (i === 4) e = value;
      else if (i === 5) f = value;
      else if (i === 6) g = value;
      else h = value;
    }
  } catch (error) {
    throw underValue(error, thawer, i);
  }
  if (values !== undefined) return decoder.finish(thawer, instance, values, offset, mark);
  return thawer.verified(callThaw(thawer, offset, count, a, b, c, d, e, f, g, h), offset, decoder.settings);
}

/**
 * Reads `count` fields straight into a new instance. From the first key that needs more care, it falls back to reading
 * a map.
 */
function readFields(
  decoder: InstanceReader,
  thawer: Thawer,
  count: number,
  context: Context,
  offset: number,
  depth: number,
  mark: Mark | undefined,
): unknown {
  const { input } = decoder;
  const instance = thawer.directFields!.blank() as Dictionary;
  mark?.assign(instance);
  let shape = decoder.shapes.root;
  let done = 0;
  for (; done < count && count <= MAX_SHAPE_KEYS; done++) {
    const start = input.pos;
    const predicted = predictedField(thawer, shape, done);
    const next = readKey(decoder, predicted, shape, context);
    if (next === undefined || (next !== predicted && !acceptField(thawer, next, done))) {
      input.pos = start;
      break;
    }
    shape = next;
    let value: unknown;
    try {
      value = decoder.member(depth, shape);
    } catch (error) {
      throw under(error, shape.key);
    }
    try {
      instance[shape.key] = value;
    } catch (cause) {
      recoverField(thawer, instance, shape.key, cause, offset);
    }
  }
  if (done === count) return instance;
  const map = readProperties(decoder, { ...instance }, count, done, depth, undefined);
  return thawer.finish(instance, [map], offset, decoder.settings, mark);
}

/** For a thawer that `isDirect`: calls `THAW` with the first `count` of these values. Pass the result to `verified`. */
function callThaw(
  thawer: Thawer,
  offset: number,
  count: number,
  a: unknown,
  b: unknown,
  c: unknown,
  d: unknown,
  e: unknown,
  f: unknown,
  g: unknown,
  h: unknown,
): unknown {
  const { type, model } = thawer;
  const thaw = thawer.thaw!;
  try {
    if (count === 1) return thaw.call(type, model, a);
    if (count === 2) return thaw.call(type, model, a, b);
    if (count === 3) return thaw.call(type, model, a, b, c);
    if (count === 4) return thaw.call(type, model, a, b, c, d);
    if (count === 5) return thaw.call(type, model, a, b, c, d, e);
    if (count === 6) return thaw.call(type, model, a, b, c, d, e, f);
    if (count === 7) return thaw.call(type, model, a, b, c, d, e, f, g);
    return count === 0 ? thaw.call(type, model) : thaw.call(type, model, a, b, c, d, e, f, g, h);
  } catch (cause) {
    throw thawer.failure(cause, offset);
  }
}

/**
 * For a thawer with `directFields`: the key that followed `shape` last time, as field number `index`. It has passed
 * `acceptField`.
 */
function predictedField({ directKeys }: Thawer, shape: Shape, index: number): Shape | undefined {
  const key = index < directKeys.length ? directKeys[index] : undefined;
  return key?.parent === shape ? key : undefined;
}

/** Whether a key that was not predicted may simply be assigned. If so, it is the prediction for next time. */
function acceptField(thawer: Thawer, key: Shape, index: number): boolean {
  const { prototype, list } = thawer.directFields!;
  if (key.key in prototype || list?.has(key.key) === false) return false;
  thawer.directKeys[index] = key;
  return true;
}

/** Call if assigning a key that was accepted throws. The class may have gained a getter of that name since. */
function recoverField(thawer: Thawer, instance: object, key: string, cause: unknown, offset: number): void {
  thawer.directKeys.length = 0;
  const member = memberOf(instance, key);
  if (member?.get === undefined || member.set) throw thawer.failure(cause, offset);
}
