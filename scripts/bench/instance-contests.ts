import { createRequire } from "node:module";
import type { Registry } from "freezethaw";
import { CBOR_X_OPTIONS, type CborX, loadCborX, ours } from "./cbor-contests.ts";
import type { Contender, Contest } from "./contest.ts";
import { EVENTS, type Hooked, instances, MANY_CLASSES, SHOP_CLASSES } from "./instance-workloads.ts";

type Way = "hooks" | "fields";

const FIRST_TAG = 40_500;

export function registered(registry: Registry, way: Way): Registry {
  for (const type of [...SHOP_CLASSES, ...EVENTS]) {
    if (way === "fields") registry.register(type, { fields: true });
    else registry.register(type);
  }
  return registry;
}

/** cbor-x with an extension for each class, which carries what ours does: the values, or the map of fields. */
function withExtensions(
  { addExtension, Encoder }: CborX,
  classes: readonly Hooked[],
  way: Way,
  structuredClone: boolean,
): Contender {
  for (const [i, type] of classes.entries()) {
    const common = { Class: type as new () => InstanceType<Hooked>, tag: FIRST_TAG + i };
    if (way === "hooks") {
      addExtension<InstanceType<Hooked>, unknown[]>({
        ...common,
        encode: (instance, write) => write(instance.FREEZE()),
        decode: (values) => type.THAW("CBOR", ...(values as never[])) as InstanceType<Hooked>,
      });
    } else {
      addExtension<InstanceType<Hooked>, object>({
        ...common,
        encode: (instance, write) => write({ ...instance }),
        decode: (fields) => Object.assign(Object.create(type.prototype), fields),
      });
    }
  }
  return new Encoder({ ...CBOR_X_OPTIONS, structuredClone });
}

/** cbor-x tries each of its extensions in turn, and they are global. So the twenty go in a second copy of it. */
async function peer(way: Way, structuredClone: boolean): Promise<Contender> {
  const few = withExtensions(await loadCborX(), SHOP_CLASSES, way, structuredClone);
  const many = withExtensions(
    createRequire(import.meta.url)("cbor-x"),
    [...EVENTS, SHOP_CLASSES.at(-1)!],
    way,
    structuredClone,
  );
  return Object.assign(few, { instead: { [MANY_CLASSES]: many } });
}

function contest(way: Way, isSharing: boolean): Contest {
  const defaults = isSharing ? { preserveTypes: true, allowSharing: true, allowCycles: true } : {};
  return {
    title: `Class instances by ${way}${isSharing ? ", with the defaults of ipc and store" : ""}`,
    operations: ["encode", "decode"],
    workloads: instances,
    contenders: {
      ours: async () => ours({ ...defaults, classes: registered(new (await import("freezethaw")).Registry(), way) }),
      "cbor-x extensions": () => peer(way, isSharing),
    },
  };
}

export const INSTANCE_CONTESTS: Record<string, Contest> = {
  hooks: contest("hooks", false),
  fields: contest("fields", false),
  "hooks-sharing": contest("hooks", true),
  "fields-sharing": contest("fields", true),
};
