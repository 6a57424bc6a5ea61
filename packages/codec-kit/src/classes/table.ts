import type { Registry } from "@freezethaw/types-serialiser";
import {
  DECLARATIONS,
  RELEASED_TABLE,
  type ReleasedTable,
  type ReleasedThawer,
} from "@freezethaw/types-serialiser/internal";
import { fieldHooks } from "./fields.ts";

export type Thawer = ReleasedThawer;

const tables = new WeakMap<ReleasedTable, ReleasedTable>();

/** What a Registry of any version knows, with our own hooks for `fields`. */
export function tableOf(classes: Registry | undefined): ReleasedTable | undefined {
  if (classes === undefined) return undefined;
  const given = classes[RELEASED_TABLE];
  if (classes[DECLARATIONS] === undefined || tables.has(given)) return given;
  for (const [prototype, { name, fields, create, type }] of classes[DECLARATIONS].byPrototype) {
    const hooks = fields && fieldHooks(prototype);
    if (!hooks) continue;
    given.byPrototype.set(prototype, { name, freeze: hooks.freeze, cyclic: true, byFields: true });
    const thawer: Thawer = {
      create: () => (create ?? hooks.create).call(type),
      fill: (instance, model, values) => hooks.fill(instance, model, ...values),
    };
    given.byName.set(name, { prototype, thawer });
  }
  tables.set(given, given);
  return given;
}
