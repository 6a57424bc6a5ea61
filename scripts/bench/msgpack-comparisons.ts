import { createRequire } from "node:module";
import type { MsgpackOptions } from "freezethaw/msgpack";
import { FASTEST_CODECS } from "./cbor-comparisons.ts";
import type { Candidate, Comparison } from "./comparison.ts";
import { registered } from "./instance-comparisons.ts";
import { type ClassWithHooks, EVENTS, instances, SHOP_CLASSES, WORKLOADS } from "./instance-workloads.ts";
import { documents, messages } from "./workloads.ts";

type Registration = Parameters<typeof registered>[1];

async function ours(options: MsgpackOptions): Promise<Candidate> {
  return new (await import("freezethaw/msgpack")).Msgpack(options);
}

async function library(): Promise<Candidate> {
  // Its classes keep their buffers between calls, and are its quickest way.
  const { Decoder, Encoder } = await import("@msgpack/msgpack");
  const [encoder, decoder] = [new Encoder(), new Decoder()];
  return { encode: (value) => encoder.encode(value), decode: (bytes) => decoder.decode(bytes) };
}

/** msgpackr with an extension for each class, which carries what ours does: the values, or the map of fields. */
function withExtensions(
  { addExtension, isNativeAccelerationEnabled, Packr }: typeof import("msgpackr"),
  classes: readonly ClassWithHooks[],
  registration: Registration,
): Candidate {
  if (!isNativeAccelerationEnabled) throw new Error("msgpackr has not loaded its add-on");
  for (const [i, Class] of classes.entries()) {
    if (registration === "hooks") {
      addExtension({
        Class,
        type: 1 + i,
        write: (instance) => instance.FREEZE(),
        read: (values: never[]) => Class.THAW("MSGPACK", ...values),
      });
    } else {
      addExtension({
        Class,
        type: 1 + i,
        write: (instance) => ({ ...instance }),
        read: (fields) => Object.assign(Object.create(Class.prototype), fields),
      });
    }
  }
  return new Packr({ useRecords: false, mapsAsObjects: true, int64AsType: "number", moreTypes: true });
}

/** msgpackr's extensions are global, and are tried in turn. So the twenty event classes go in a second copy of it. */
async function peer(registration: Registration): Promise<Candidate> {
  const few = withExtensions(await import("msgpackr"), SHOP_CLASSES, registration);
  const second = createRequire(import.meta.url)("msgpackr");
  const many = withExtensions(second, [...EVENTS, SHOP_CLASSES.at(-1)!], registration);
  return Object.assign(few, { byWorkload: { [WORKLOADS.manyClasses]: many } });
}

function ofData(pooled: boolean): Comparison {
  return {
    title: `MessagePack${pooled ? ", pooled" : ""}`,
    operations: ["encode", "decode"],
    workloads: (folder) => [...documents(folder), ...messages()],
    candidates: {
      ours: () => ours({ pooled }),
      msgpackr: FASTEST_CODECS.msgpackr!,
      ...(pooled ? {} : { "@msgpack": library }),
    },
  };
}

function ofInstances(registration: Registration, pooled: boolean): Comparison {
  return {
    title: `MessagePack, class instances by ${registration}${pooled ? ", pooled" : ""}`,
    operations: ["encode", "decode"],
    workloads: instances,
    candidates: {
      ours: async () =>
        ours({ pooled, classes: registered(new (await import("freezethaw")).Registry(), registration) }),
      "msgpackr extensions": () => peer(registration),
    },
  };
}

export const MSGPACK_COMPARISONS: Record<string, Comparison> = {
  msgpack: ofData(false),
  "msgpack-hooks": ofInstances("hooks", false),
  "msgpack-fields": ofInstances("fields", false),
  "msgpack-pooled": ofData(true),
  "msgpack-hooks-pooled": ofInstances("hooks", true),
  "msgpack-fields-pooled": ofInstances("fields", true),
};
