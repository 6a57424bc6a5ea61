import { Cbor, Tagged } from "@freezethaw/cbor";
import { Json } from "@freezethaw/json";
import { Extension, Msgpack } from "@freezethaw/msgpack";
import type { StoreOptions } from "@freezethaw/store";
import { StoreSettings } from "@freezethaw/store/toolkit";
import type { Codec, Model } from "@freezethaw/types-serialiser";

/** One format, under the user's options. */
export interface Format {
  readonly model: Model;
  /** Writes and reads the user's classes, under `exact`. */
  readonly codec: Codec;
  /** Knows no class. It reads each instance as a `Frozen`, and writes that back as it came. */
  readonly relay: Codec;
}

/**
 * The formats to check: all three, or the one that `format` names.
 *
 * @throws CodecError `OPTION` as `save` does, and for an option that contradicts `exact`.
 */
export function formatsFor(options: StoreOptions | undefined): Format[] {
  const settings = new StoreSettings(options);
  const keep = { ...settings.limits, preserveTypes: true, exact: false, unknownClass: "keep" } as const;
  const graphs = { ...keep, allowSharing: true, allowCycles: true };
  // What the relay writes must suit the user's reader.
  const canonical = options?.requireCanonical;
  const tags = readersOf(options?.tags, (tag, content) => new Tagged(BigInt(tag), content));
  const extensions = readersOf(options?.extensions, (type, data: Uint8Array) => new Extension(Number(type), data));
  const relays = [
    ["cbor", "CBOR", new Cbor({ ...graphs, tags, canonical, allowSharing: !canonical })],
    ["json", "JSON", new Json(graphs)],
    ["msgpack", "MSGPACK", new Msgpack({ ...keep, extensions })],
  ] as const;
  return relays
    .filter(([name]) => name === (settings.format ?? name))
    .map(([name, model, relay]) => ({ model, relay, codec: settings.codec(name, { exact: true }) }));
}

/** Readers that leave the user's own numbers uninterpreted, even where the format has a reading of its own. */
function readersOf<Content>(
  entries: object | undefined,
  wrap: (number: string, content: Content) => unknown,
): Record<string, (content: Content) => unknown> {
  return Object.fromEntries(Object.keys(entries ?? {}).map((key) => [key, (content: Content) => wrap(key, content)]));
}

/** A value as `format` would write it, with each instance as a `Frozen`. */
export function freezeAll(value: unknown, { relay }: Format, writer: Codec): unknown {
  return relay.decode(writer.encode(value));
}
