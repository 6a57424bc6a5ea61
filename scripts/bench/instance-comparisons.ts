import { createRequire } from "node:module";
import type { Registry } from "freezethaw";
import { CBOR_X_OPTIONS, type CborX, loadCborX, ours } from "./cbor-comparisons.ts";
import type { Candidate, Comparison } from "./comparison.ts";
import { type ClassWithHooks, EVENTS, instances, SHOP_CLASSES, WORKLOADS } from "./instance-workloads.ts";

type Registration = "hooks" | "fields";

const VARIANTS = {
  plain: { title: "", options: {} },
  pooled: { title: ", pooled", options: { pooled: true } },
  sharing: {
    title: ", with the defaults of ipc and store",
    options: { preserveTypes: true, allowSharing: true, allowCycles: true },
  },
};

const FIRST_TAG = 40_500;

export function registered(registry: Registry, registration: Registration): Registry {
  for (const type of [...SHOP_CLASSES, ...EVENTS]) {
    if (registration === "fields") registry.register(type, { fields: true });
    else registry.register(type);
  }
  return registry;
}

/** cbor-x with an extension for each class, which carries what ours does: the values, or the map of fields. */
function withExtensions(
  { addExtension, Encoder }: CborX,
  classes: readonly ClassWithHooks[],
  registration: Registration,
  structuredClone: boolean,
): Candidate {
  for (const [i, type] of classes.entries()) {
    const common = { Class: type as new () => InstanceType<ClassWithHooks>, tag: FIRST_TAG + i };
    if (registration === "hooks") {
      addExtension<InstanceType<ClassWithHooks>, unknown[]>({
        ...common,
        encode: (instance, write) => write(instance.FREEZE()),
        decode: (values) => type.THAW("CBOR", ...(values as never[])) as InstanceType<ClassWithHooks>,
      });
    } else {
      addExtension<InstanceType<ClassWithHooks>, object>({
        ...common,
        encode: (instance, write) => write({ ...instance }),
        decode: (fields) => Object.assign(Object.create(type.prototype), fields),
      });
    }
  }
  return new Encoder({ ...CBOR_X_OPTIONS, structuredClone });
}

/** cbor-x's extensions are global, and are tried in turn. So the twenty event classes go in a second copy of cbor-x. */
async function peer(registration: Registration, structuredClone: boolean): Promise<Candidate> {
  const few = withExtensions(await loadCborX(), SHOP_CLASSES, registration, structuredClone);
  const many = withExtensions(
    createRequire(import.meta.url)("cbor-x"),
    [...EVENTS, SHOP_CLASSES.at(-1)!],
    registration,
    structuredClone,
  );
  return Object.assign(few, { byWorkload: { [WORKLOADS.manyClasses]: many } });
}

function comparison(registration: Registration, variant: keyof typeof VARIANTS): Comparison {
  const { title, options } = VARIANTS[variant];
  const isSharing = variant === "sharing";
  return {
    title: `Class instances by ${registration}${title}`,
    operations: ["encode", "decode"],
    workloads: instances,
    candidates: {
      ours: async () =>
        ours({ ...options, classes: registered(new (await import("freezethaw")).Registry(), registration) }),
      "cbor-x extensions": () => peer(registration, isSharing),
      ...(isSharing ? {} : { avsc: async () => (await import("./avro.ts")).AVSC }),
    },
  };
}

export const INSTANCE_COMPARISONS: Record<string, Comparison> = {
  hooks: comparison("hooks", "plain"),
  fields: comparison("fields", "plain"),
  "hooks-pooled": comparison("hooks", "pooled"),
  "fields-pooled": comparison("fields", "pooled"),
  "hooks-sharing": comparison("hooks", "sharing"),
  "fields-sharing": comparison("fields", "sharing"),
};
