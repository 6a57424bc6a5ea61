import { type BuiltinKind, builtinKindOf } from "@freezethaw/codec-kit/builtins";
import { bytesOf } from "@freezethaw/codec-kit/bytes";
import {
  adviceFor,
  checkBuiltin,
  checkOurs,
  checkPlanned,
  describeInstance,
  type FrozenForm,
  formOf,
  freezeBuiltin,
  inexact,
  noteForcedForm,
  RAW_JSON_ADVICE,
} from "@freezethaw/codec-kit/classes";
import { Failure } from "@freezethaw/codec-kit/failures";
import { elementAt, isEmptyPrototype, isRawJson, newArray } from "@freezethaw/codec-kit/shapes";
import { type Frozen, isTrue } from "@freezethaw/types-serialiser";
import { EXT_TIMESTAMP, encodeDateToTimeSpec, encodeTimeSpecToTimestamp } from "@msgpack/msgpack";
import { type Extension, FROZEN_TYPE } from "../extension.ts";
import type { Encoder } from "./encoder.ts";
import { preparePlainMap, readsBackAsMap } from "./maps.ts";

/** Prepares a class instance, or an array or object that may be one. The first way that applies decides. */
export function prepareInstance(encoder: Encoder, instance: object, depth: number): unknown {
  const { settings } = encoder;
  const prototype: object | null =
    Object.getPrototypeOf(instance) ?? (Array.isArray(instance) ? Array.prototype : null);
  const plan = prototype === null ? undefined : encoder.planner.planFor(prototype, encoder.context);
  if (plan === undefined || plan.isPlain) {
    if (isRawJson(instance)) throw new Failure("UNSUPPORTED", RAW_JSON_ADVICE).about("raw JSON");
    return encoder.copyOfData(instance, depth);
  }
  const { brand } = plan;
  if (brand !== undefined && settings.exact) checkOurs(instance, plan, settings);
  if (brand === "BooleanValue") return isTrue(instance);
  if (brand === "ErrorValue") return encoder.value(undefined, depth);
  if (brand === "Extension") return prepareExtension(encoder, instance as Extension);
  if (brand === "Frozen") return prepareFrozen(encoder, instance, formOf(instance as Frozen), depth);

  if (plan.hidesState || (settings.exact && plan.canFreeze(instance))) checkPlanned(instance, plan, settings);
  const values = plan.freeze(instance);
  if (values !== undefined) return prepareFrozen(encoder, instance, plan.formOf(values), depth);

  const kind = plan.kind ?? (Array.isArray(instance) ? "Array" : builtinKindOf(instance));
  if (kind === undefined) {
    if (isEmptyPrototype(prototype)) return encoder.copyOfData(instance, depth);
    const advice = adviceFor(instance, plan, "give it a FREEZE method, or register it");
    throw new Failure("UNSUPPORTED", advice).about(describeInstance(instance));
  }
  checkBuiltin(instance, kind, plan, settings);
  return prepareBuiltin(encoder, kind, instance, depth);
}

function prepareExtension({ packer, settings }: Encoder, extension: Extension): Extension {
  if (extension.type === EXT_TIMESTAMP) {
    if (settings.exact) throw inexact("an Extension", ["type -1 would be read as a Date", "write a Date"]);
    noteForcedForm();
  }
  return packer.prepare(extension, extension.type, extension.data);
}

function prepareBuiltin(encoder: Encoder, kind: BuiltinKind | "Array", value: object, depth: number): unknown {
  const { packer, settings } = encoder;
  if (kind === "Array") return encoder.copyOfData(value, depth);
  if (kind === "Uint8Array") {
    encoder.weigh((value as Uint8Array).length);
    return bytesOf(value as Uint8Array);
  }
  if (kind === "Date" && !Number.isNaN((value as Date).getTime())) {
    return packer.prepare(value, EXT_TIMESTAMP, encodeTimeSpecToTimestamp(encodeDateToTimeSpec(value as Date)));
  }
  const form = freezeBuiltin(kind, value, "MSGPACK", settings);
  const entries = kind === "Map" && !settings.preserveTypes ? (form.values[0] as unknown[]) : undefined;
  if (entries && readsBackAsMap(entries)) return preparePlainMap(encoder, value, entries, depth);
  return prepareFrozen(encoder, value, form, depth);
}

/** Prepares extension 26, as what stands for `value`. */
export function prepareFrozen(
  encoder: Encoder,
  value: unknown,
  { name, values, indexed }: FrozenForm,
  depth: number,
): unknown {
  const { packer } = encoder;
  const { mark } = packer;
  // The array, and the name in it.
  encoder.count(2);
  const content = newArray(1 + values.length);
  content[0] = encoder.text(name);
  const checked = encoder.array(values, depth, typeof value === "object" ? value! : undefined, indexed);
  for (let i = 0; i < checked.length; i++) content[1 + i] = elementAt(checked, i);
  return packer.prepare(value, FROZEN_TYPE, packer.pack(content, mark));
}
