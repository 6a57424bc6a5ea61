import { isPlainPrototype } from "@freezethaw/codec-kit/shapes";
import { Frozen } from "@freezethaw/types-serialiser";
import { isObject, Snapshot } from "./snapshot.ts";

/** How a form holds the instances of one class. Set beside the sample, it shows how the class has changed. */
export interface StoredClass {
  readonly name: string;
  /** Whether a function of `formerly` reads that name. */
  readonly isMigrated: boolean;
  /** The most values that an instance has. */
  count: number;
  /** What the instances have under each key, if their first value is a map of fields. */
  readonly fields: Map<string, unknown[]>;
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
    const stored = classes.get(prototype) ?? { name, isMigrated, count: 0, fields: new Map<string, unknown[]>() };
    classes.set(prototype, stored);
    stored.count = Math.max(stored.count, values.length);
    for (const [key, value] of isDictionary(values[0]) ? Object.entries(values[0]) : []) {
      if (!stored.fields.get(key)?.push(value)) stored.fields.set(key, [value]);
    }
  }
  return classes;
}

export function isDictionary(value: unknown): value is object {
  return isObject(value) && isPlainPrototype(Object.getPrototypeOf(value));
}
