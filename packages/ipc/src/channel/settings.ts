import type { CborOptions } from "@freezethaw/cbor";
import { type Settings, settingsOf } from "@freezethaw/cbor/toolkit";
import { FOR_ANY_PEER } from "@freezethaw/codec-kit/builtins";
import { applyOptions, losslessDefaults, ownOptions, type Rule } from "@freezethaw/codec-kit/options";
import type { Codec } from "@freezethaw/types-serialiser";
import { hasMethods } from "../transports/openers.ts";

/** How messages are encoded. `preserveTypes`, `allowSharing` and `allowCycles` are on by default, and `maxSize` is 64 MiB. */
export interface FormatOptions extends Omit<CborOptions, "schema"> {
  /** A codec to use in place of CBOR. It keeps its own defaults, and any other option is passed to its `with`. */
  codec?: Codec | undefined;
}

/** CBOR's options, `codec`, `maxBatchSize` and `grace`. */
export interface ChannelOptions extends FormatOptions {
  /** The most bytes that small messages are gathered into, for one write. A larger message goes alone. Default: 65,536. */
  maxBatchSize?: number | undefined;
  /** How many milliseconds closing waits for the calls that are running here. It may be `Infinity`. Default: 2,000. */
  grace?: number | undefined;
}

/** A channel's own options, checked and with every default filled in. */
export interface ChannelSettings {
  readonly maxBatchSize: number;
  readonly grace: number;
}

export const DEFAULT_GRACE = 2000;
/** How long a side that has closed waits for a peer that shows no sign of reading the rest, or of closing too. */
export const LINGER_MILLISECONDS = 2000;

const MAX_SIZE = 64 * 1024 * 1024;
const MAX_BATCH_SIZE = 1 << 16;

/** The rule for the option `codec`. */
export const CODEC: Rule = {
  expects: "a codec, such as new Json()",
  accepts: (value) => hasMethods(value, "encode", "decode", "decodePrefix", "incremental", "with"),
};

/** The rule for the option `grace`. */
export const GRACE: Rule = {
  expects: "a number of milliseconds from 0",
  accepts: (value) => typeof value === "number" && value >= 0,
};

const BATCH_SIZE: Rule = {
  expects: `an integer from 0 to ${MAX_BATCH_SIZE}`,
  accepts: (value) => Number.isInteger(value) && (value as number) >= 0 && (value as number) <= MAX_BATCH_SIZE,
};

/** The options with these names, and the others. */
export function splitOptions<Options extends object, Name extends keyof Options>(
  options: Options,
  names: readonly Name[],
): [Pick<Options, Name>, Omit<Options, Name>] {
  const [named, others]: [Partial<Options>, Partial<Options>] = [{}, {}];
  for (const name of ownOptions(options)) (names.includes(name as Name) ? named : others)[name] = options[name];
  return [named as Pick<Options, Name>, others as Omit<Options, Name>];
}

/** A channel's own settings, and the options of its format. */
export function channelSettings(options: ChannelOptions = {}): [ChannelSettings, FormatOptions] {
  const [own, others] = splitOptions(options, ["maxBatchSize", "grace"]);
  const defaults = { maxBatchSize: MAX_BATCH_SIZE, grace: DEFAULT_GRACE };
  return [applyOptions({ maxBatchSize: BATCH_SIZE, grace: GRACE }, defaults, own), others];
}

/** CBOR's options, with the defaults for messages. */
export function messageOptions(options: CborOptions): CborOptions {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return { ...losslessDefaults("CBOR", options), maxSize: MAX_SIZE, ...Object.fromEntries(given) };
}

/** The settings that messages are encoded and decoded with, when no `codec` is given. */
export function messageSettings(options: CborOptions): Settings {
  return { ...settingsOf(messageOptions(options)), [FOR_ANY_PEER]: true };
}
