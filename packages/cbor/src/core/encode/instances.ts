import type { BuiltinKind } from "@freezethaw/codec-kit/builtins";
import {
  type ClassInfo,
  classInfoOf,
  classify,
  describeInstance,
  type Precedence,
} from "@freezethaw/codec-kit/classes";
import { Failure, within } from "@freezethaw/codec-kit/failures";
import type { Context } from "@freezethaw/codec-kit/shapes";
import { featureToWrite, needs } from "../missing-features.ts";
import type { Encoder } from "./encoder.ts";

const BUILTIN_TAG =
  /^\[object (?:Shared)?(Map|ArrayBuffer|DataView|\w+Array|Set|Date|RegExp|URL\w*|Error|DOMException|Temporal\.\w+|Number|String|Boolean|BigInt)]/;

/** It is the same with any features, so that an instance whose feature is absent fails, and is not written another way. */
export const PRECEDENCE: Precedence = {
  brands: ["Tagged", "Simple", "Cast", "Frozen", "BooleanValue", "ErrorValue"],
  ways: ["TO_CBOR", "FREEZE", "builtin"],
  kindOf(object): BuiltinKind | undefined {
    // A subclass may give itself another tag.
    if (object instanceof Map) return "Map";
    // The core writes only Maps and bytes. It recognises the other types only well enough to name the feature that they
    // need.
    return BUILTIN_TAG.exec(Object.prototype.toString.call(object))?.[1] as BuiltinKind | undefined;
  },
};

export function writeAnyInstance(
  encoder: Encoder,
  instance: object,
  prototype: object,
  depth: number,
  context: Context,
): void {
  writeInstance(encoder, instance, classInfoOf(prototype), depth, context);
}

/** Writes an instance under the user's tag for it, or else by the writer for its classification. */
export function writeInstance(
  encoder: Encoder,
  instance: object,
  info: ClassInfo,
  depth: number,
  context: Context,
): void {
  const { config } = encoder;
  const tagged = config.classTags?.(instance, info.prototype);
  if (tagged) {
    try {
      config.chosenTag(encoder, tagged[0], depth, (inner) => encoder.value(tagged[1], inner, context));
    } catch (error) {
      throw within(error, instance);
    }
    config.checkAcyclic?.(instance);
    return;
  }
  const as = classify(instance, info, config.precedence);
  const write = config.writers[as];
  if (write === undefined)
    throw new Failure("UNSUPPORTED", needs(featureToWrite(as))).about(describeInstance(instance));
  config.checkInstance?.(instance, as, info, config.settings);
  try {
    write(encoder, instance as never, depth, context, info);
  } catch (error) {
    // These three add the instance to the path themselves. To add it twice would look like a cycle.
    throw as === "FREEZE" || as === "Array" || as === "Object" ? error : within(error, instance);
  }
}
