import { Frozen } from "@freezethaw/types-serialiser";
import { isDictionary, isObject, Snapshot } from "./snapshot.ts";

/** How a form holds the instances of one class. Set beside the sample, it shows how the class has changed. */
export interface StoredClass {
  readonly name: string;
  /** Whether a function of `formerly` reads that name. */
  readonly isMigrated: boolean;
  /** The most values that an instance has. */
  count: number;
  /** What the instances have under each key, if their first value is a map. `Object` stands for any object. */
  readonly fields: Map<string, Set<unknown>>;
}

/** The registered classes in the value of a form, by their prototypes. */
export function storedClassesOf(frozen: unknown, { format, known }: Snapshot): Map<object, StoredClass> {
  const classes = new Map<object, StoredClass>();
  for (const object of new Snapshot(format).add(frozen).parts.keys()) {
    const named = object instanceof Frozen ? known.byName.get(object.name) : undefined;
    if (named === undefined) continue;
    const { name, values } = object as Frozen;
    const { prototype } = named.type;
    const isMigrated = !("type" in named.reading);
    const stored = classes.get(prototype) ?? { name, isMigrated, count: 0, fields: new Map() };
    classes.set(prototype, stored);
    stored.count = Math.max(stored.count, values.length);
    for (const [key, value] of isDictionary(values[0]) ? Object.entries(values[0]) : []) {
      stored.fields.set(key, (stored.fields.get(key) ?? new Set()).add(isObject(value) ? Object : value));
    }
  }
  return classes;
}
