import { type BuiltinKind, builtinKindOf } from "@freezethaw/codec-kit/builtins";
import { bytesOf } from "@freezethaw/codec-kit/bytes";
import {
  adviceFor,
  type Cast,
  checkLosses,
  classify,
  describeInstance,
  formOf,
  freezeBuiltin,
  type Plan,
  type Precedence,
  RAW_JSON_ADVICE,
} from "@freezethaw/codec-kit/classes";
import { Failure } from "@freezethaw/codec-kit/failures";
import type { Context, Dictionary } from "@freezethaw/codec-kit/shapes";
import { type Frozen, isTrue } from "@freezethaw/types-serialiser";
import { type Extension, isExtData } from "../extension.ts";
import { Head } from "../heads.ts";
import type { Encoder } from "./encoder.ts";
import { writeByCodec, writeByEntry, writeExtension, writeTimestamp } from "./extensions.ts";
import { writeForm, writePlanned } from "./frozen.ts";
import { writeCollection, writeMap } from "./maps.ts";

// The values that are not plain data. As with `Encoder.value`, false means that an object leaves the value out.

const PRECEDENCE: Precedence = {
  brands: ["BooleanValue", "ErrorValue", "Extension", "Frozen", "Cast"],
  ways: ["FREEZE", "builtin"],
  kindOf: builtinKindOf,
};

/** Writes a class instance, or an array or object that may be one. */
export function writeInstance(
  encoder: Encoder,
  instance: object,
  plan: Plan,
  depth: number,
  context: Context,
): boolean {
  if (encoder.isOrdinary) {
    // `isLossless` is set only for a class that has been written by its hooks or fields before.
    const isKnown = plan.isLossless || (encoder.settings.exact === false && plan.declaration !== undefined);
    if (isKnown && plan.brand === undefined && writePlanned(encoder, instance, plan, depth, context)) return true;
    if (plan.kind !== undefined && (instance as Dictionary).FREEZE === undefined) {
      writeBuiltin(encoder, plan.kind, instance, depth, context);
      return true;
    }
  } else if (writeByEntry(encoder, instance, plan.prototype) || writeByCodec(encoder, instance)) return true;
  return writeClassified(encoder, instance, plan, depth, context);
}

function writeClassified(encoder: Encoder, instance: object, plan: Plan, depth: number, context: Context): boolean {
  const as = classify(instance, plan, PRECEDENCE);
  checkLosses(instance, as, plan, encoder.settings);
  if (as === "ErrorValue") return encoder.value(undefined, depth, context);
  if (as === "FREEZE") writePlanned(encoder, instance, plan, depth, context);
  else if (as === "Array") encoder.array(instance as unknown[], depth, context);
  else if (as === "Object") encoder.properties(instance as Dictionary, depth, context);
  else if (as === "BooleanValue") encoder.value(isTrue(instance), depth, context);
  else if (as === "Frozen") writeForm(encoder, instance, formOf(instance as Frozen, encoder), depth, context);
  else if (as === "Cast") writeCast(encoder, instance as Cast);
  else if (as === "Extension" || (as === "unknown" && isExtData(instance)))
    writeExtension(encoder, instance as Extension);
  else if (as === "raw JSON") throw new Failure("UNSUPPORTED", RAW_JSON_ADVICE).about(as);
  else if (as === "unknown") {
    const advice = adviceFor(instance, plan, "give it a FREEZE method, or register it");
    throw new Failure("UNSUPPORTED", advice).about(describeInstance(instance));
  } else writeBuiltin(encoder, as as BuiltinKind, instance, depth, context);
  return true;
}

function writeBuiltin(encoder: Encoder, kind: BuiltinKind, value: object, depth: number, context: Context): void {
  if (kind === "Date" && writeTimestamp(encoder, (value as Date).getTime())) return;
  if (kind === "Uint8Array") {
    const bytes = bytesOf(value as Uint8Array);
    encoder.out.sized(Head.Bytes8, bytes.length);
    encoder.out.append(bytes);
  } else if (kind === "Map") writeMap(encoder, value as Map<unknown, unknown>, depth, context);
  else if (kind === "Set") writeCollection(encoder, [value, [...(value as Set<unknown>)], 1], depth, context);
  else writeForm(encoder, value, freezeBuiltin(kind, value, "MSGPACK", encoder.settings), depth, context);
}

function writeCast({ out }: Encoder, { form }: Cast): void {
  if (form.as !== "float32" && form.as !== "float64")
    throw new Failure("UNSUPPORTED", "MessagePack has only asFloat32 and asFloat64").about(`a cast to ${form.as}`);
  out[form.as](form.value);
}

/** Writes `undefined` or a bigint, and refuses a symbol or a function. */
export function writePrimitive(encoder: Encoder, value: unknown, depth: number, context: Context): boolean {
  const { out, settings } = encoder;
  if (value === undefined && !settings.preserveTypes) {
    out.byte(Head.Nil);
    return false;
  }
  if (value !== undefined && writeByCodec(encoder, value)) return true;
  if (value !== undefined && typeof value !== "bigint")
    throw new Failure("UNSUPPORTED", "MessagePack has no form for it: leave it out").about(`a ${typeof value}`);
  if (value !== undefined && !settings.preserveTypes && value < 2n ** 64n && value >= -(2n ** 63n)) out.bigint(value);
  else {
    const form = freezeBuiltin(value === undefined ? "undefined" : "BigInt", value, "MSGPACK");
    writeForm(encoder, value, form, depth, context);
  }
  return true;
}
