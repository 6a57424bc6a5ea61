import type { Pool } from "@freezethaw/codec-kit/bytes";
import type { ClassInfo, Classification, Precedence } from "@freezethaw/codec-kit/classes";
import { type EntryEncoder, entryEncoder } from "@freezethaw/codec-kit/classes";
import type { Context, Dictionary } from "@freezethaw/codec-kit/shapes";
import type { Settings } from "../../options.ts";
import { needs } from "../missing-features.ts";
import type { Encoder } from "./encoder.ts";
import { PRECEDENCE, writeAnyInstance } from "./instances.ts";
import { type Distinct, writeDistinctEntries, writeProperties } from "./maps.ts";
import { writeChosenTag } from "./tags.ts";
import { CORE_WRITERS } from "./values.ts";
import type { WriterSlots } from "./writer.ts";

/** Writes one kind of value. `info` is given for an instance. */
export type ValueWriter<Value = never> = (
  encoder: Encoder,
  value: Value,
  depth: number,
  context: Context,
  info?: ClassInfo,
) => void;

/** The writers of all but the commonest values: by `typeof` for a primitive, and by classification for an object. */
export type Writers = Partial<Record<Classification | "undefined" | "bigint" | "symbol" | "function", ValueWriter>>;

/**
 * The settings of an encoder, and its slots. The core fills a slot or leaves it empty, and a feature may then replace or
 * wrap what is there. An empty slot costs one comparison.
 */
export interface EncoderConfig extends WriterSlots {
  settings: Settings;
  readonly writers: Writers;
  /** Where encoders come from. */
  encoders: Pool<Encoder>;
  /** Writes the value of a whole item. */
  item: (encoder: Encoder, value: unknown, depth: number) => void;
  /** Takes the place of `Encoder.object` for every object. */
  object?: ValueWriter<object> | undefined;
  /** Takes the place of `Encoder.properties` for every plain object. */
  properties: ValueWriter<Dictionary> | undefined;
  /** Writes a map from its keys and values in turn. */
  entries: (encoder: Encoder, entries: readonly unknown[], distinct: Distinct, depth: number, context: Context) => void;
  /** Takes the place of the writer for every text string. */
  text?: ((encoder: Encoder, text: string) => void) | undefined;
  bytes: (encoder: Encoder, bytes: Uint8Array) => void;
  /** Writes a tag that the user has chosen, and then has `writeContent` write at the depth inside it. */
  chosenTag: (encoder: Encoder, tag: number | bigint, depth: number, writeContent: (depth: number) => void) => void;

  /** Writes any object that is not plainly data. */
  instance: (encoder: Encoder, instance: object, prototype: object, depth: number, context: Context) => void;
  precedence: Precedence;
  readonly classTags: EntryEncoder | undefined;
  /** What the features know about classes. The core only carries it. */
  planner?: object | undefined;

  // Each of these throws a Failure to refuse something.
  checkInstance?: ((instance: object, as: Classification, info: ClassInfo, settings: Settings) => void) | undefined;
  /** Called before a tag that the codec itself has chosen. */
  checkTag?: ((tag: number) => void) | undefined;
  /** Called before a property is left out. */
  checkOmission?: (() => void) | undefined;
  /** Called after an instance has been written in a form that no cycle can pass through. */
  checkAcyclic?: ((instance: object, info?: ClassInfo) => void) | undefined;
  /** Improves on the `usual` advice for an instance that has no form. */
  advise?(instance: object, info: ClassInfo, usual: string): string;
  /** What the error for a cycle advises. */
  cycleAdvice: string;
}

/** How a feature takes part in encoding. */
export interface Writing {
  /** Adds to the table of writers. It is called once, for all settings. */
  addWriters?(writers: Writers): void;
  /** Fills the slots that `config.settings` call for. */
  configure?(config: EncoderConfig): void;
}

/** A function that makes the config for some settings, for the core with these features. */
export function encoderConfigFactory(
  encoders: Pool<Encoder>,
  features: readonly Writing[],
): (settings: Settings) => EncoderConfig {
  let writers: Writers | undefined;
  return (settings) => {
    if (writers === undefined) {
      writers = { ...CORE_WRITERS };
      for (const feature of features) feature.addWriters?.(writers);
    }
    const config = coreEncoderConfig(settings, encoders, writers);
    // V8 should see one kind of config, whichever slots the features fill, and in whatever order.
    config.object = config.text = config.planner = undefined;
    config.checkInstance = config.checkTag = config.checkOmission = config.checkAcyclic = undefined;
    for (const feature of features) feature.configure?.(config);
    return config;
  };
}

export function coreEncoderConfig(settings: Settings, encoders: Pool<Encoder>, writers = CORE_WRITERS): EncoderConfig {
  const replacesSurrogates = settings.invalidText === "replace";
  return {
    settings,
    writers,
    item: writeRoot,
    properties: settings.omitUndefined || replacesSurrogates ? writeProperties : undefined,
    entries: writeDistinctEntries,
    bytes: writeBytes,
    chosenTag: writeChosenTag,
    float: settings.floats === "double" ? writeDouble : writeShortestFloat,
    encoders,
    replacesSurrogates,
    instance: writeAnyInstance,
    precedence: PRECEDENCE,
    classTags: settings.tags && entryEncoder(settings.tags, "tag"),
    cycleAdvice: CYCLE_ADVICE,
  };
}

const CYCLE_ADVICE = /* @__PURE__ */ needs("withSharing");
const writeRoot: EncoderConfig["item"] = (encoder, value, depth) => encoder.value(value, depth, encoder.rootContext);
const writeBytes: EncoderConfig["bytes"] = ({ out }, bytes) => out.byteString(bytes);
const writeDouble: EncoderConfig["float"] = (out, value) => out.float64(value);
const writeShortestFloat: EncoderConfig["float"] = (out, value) => out.shortestFloat(value);
