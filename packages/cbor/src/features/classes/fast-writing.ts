import { appendEncoded } from "@freezethaw/codec-kit/bytes";
import {
  type Layout,
  layoutFor,
  type Plan,
  type Planner,
  PredictingPlanner,
  writeValues,
} from "@freezethaw/codec-kit/classes";
import { within } from "@freezethaw/codec-kit/failures";
import type { Context, Dictionary } from "@freezethaw/codec-kit/shapes";
import type { Writing } from "../../core/encode/config.ts";
import type { Encoder } from "../../core/encode/encoder.ts";
import { writeInstance } from "../../core/encode/instances.ts";
import { writeHeader } from "../objects/writing.ts";
import { encodeHeader } from "./headers.ts";

/** The full codec's shortcuts for instances. It is installed after every feature, since it looks at their slots. */
export const fastClassWriting: Writing = {
  addWriters(writers): void {
    writers.FREEZE = (encoder, instance: object, depth, context, plan) =>
      void writeByLayout(encoder, instance, plan as Plan, depth, context);
  },
  configure(config): void {
    const { exact, forbidObjects } = config.settings;
    config.planner = new PredictingPlanner((config.planner as Planner).cache).open(config.settings);
    if (!exact && !forbidObjects && config.classTags === undefined) config.instance = writeOrdinary;
  },
};

/** Writes an ordinary instance in as few steps as there can be. */
function writeOrdinary(encoder: Encoder, instance: object, prototype: object, depth: number, context: Context): void {
  const { config } = encoder;
  const plan = (config.planner as PredictingPlanner).planFor(prototype, context);
  // Only a class that has been written by its hooks or fields is found lossless.
  const isOrdinary =
    (plan.isLossless || (config.checkInstance === undefined && plan.declaration !== undefined)) &&
    plan.brand === undefined &&
    (instance as Dictionary).TO_CBOR === undefined;
  if (!isOrdinary || !writeByLayout(encoder, instance, plan, depth, context))
    writeOther(encoder, instance, plan, depth, context);
}

/** Writes a Date, a Map, a Set or bytes that have no hooks, and leaves any other instance to `writeInstance`. */
function writeOther(encoder: Encoder, instance: object, plan: Plan, depth: number, context: Context): void {
  const { kind } = plan;
  if (
    kind === undefined ||
    (instance as Dictionary).TO_CBOR !== undefined ||
    (instance as Dictionary).FREEZE !== undefined
  ) {
    writeInstance(encoder, instance, plan, depth, context);
    return;
  }
  const { writers } = encoder.config;
  try {
    if (kind === "Date") writers.Date!(encoder, instance as never, depth, context);
    else writers[kind]!(encoder, instance as never, depth, context);
  } catch (error) {
    throw within(error, instance);
  }
}

/** Writes tag 26, unless the instance has no `FREEZE` and its class no registration that replaces it. */
function writeByLayout(encoder: Encoder, instance: object, plan: Plan, depth: number, context: Context): boolean {
  if (plan.writesAsObject) {
    const layout = copyHeader(encoder, instance, plan, 1, depth);
    encoder.properties(instance as Dictionary, depth - 2, layout === undefined ? context : layout.contexts[0]!);
  } else {
    const values = plan.freeze(instance);
    if (values === undefined) return false;
    const { length } = values;
    const layout = copyHeader(encoder, instance, plan, length, depth);
    writeValues(encoder, instance, plan, values, length, layout, depth - 2, context);
  }
  if (!plan.isCyclic) encoder.config.checkAcyclic?.(instance, plan);
  return true;
}

/** Writes the header, which opens two levels, from the plan's bytes if no slot has to see it. */
function copyHeader(encoder: Encoder, instance: object, plan: Plan, count: number, depth: number): Layout | undefined {
  const { config } = encoder;
  const layout = layoutFor(plan, count, encodeHeader);
  try {
    if (layout !== undefined && config.text === undefined && config.checkTag === undefined && depth >= 2) {
      encoder.count(2 + count);
      appendEncoded(encoder.out, layout.header);
    } else writeHeader(encoder, plan.name, count, depth);
  } catch (error) {
    throw within(error, instance);
  }
  return layout;
}
