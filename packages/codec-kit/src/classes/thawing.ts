import { Frozen, type Model, type Registry } from "@freezethaw/types-serialiser";
import { quote, RESERVED_PREFIX } from "@freezethaw/types-serialiser/internal";
import { builtinNamed } from "../builtins/reserved-forms.ts";
import { Failure, hookFailure } from "../failures/failure.ts";
import { Memo } from "./memo.ts";
import { type Thawer, tableOf } from "./table.ts";

/** The options that say how classes are read. */
export interface ClassSettings {
  readonly classes: Registry | undefined;
  readonly unknownClass: "error" | "keep";
}

/** How to thaw the registered class of this name, if there is one that can be thawed. */
export function registeredThawer(name: string, { classes }: ClassSettings): Thawer | undefined {
  return tableOf(classes)?.byName.get(name)?.thawer;
}

/** Finds how to thaw the objects of one item. */
export class Thawers {
  private readonly known = new Memo<string, Thawer>();

  /** How to thaw an object of this name: as a registered class, as a built-in type, or as a `Frozen`. */
  for(name: string, settings: ClassSettings, offset: number): Thawer {
    return this.known.get(name) ?? this.lookUp(name, settings, offset);
  }

  private lookUp(name: string, settings: ClassSettings, offset: number): Thawer {
    const thawer = registeredThawer(name, settings) ?? builtinNamed(name);
    // An unknown name is not remembered, since a hook may yet register it.
    return thawer ? this.known.add(name, thawer) : forUnknown(name, settings, offset);
  }

  /** Forgets the classes of the last item. */
  clear(): void {
    this.known.clear();
  }
}

function forUnknown(name: string, settings: ClassSettings, offset: number): Thawer {
  if (settings.unknownClass === "keep") {
    return {
      create: () => new Frozen(name),
      fill: (frozen, _model, values) => Object.assign(frozen, { values }),
    };
  }
  const reason = tableOf(settings.classes)?.byName.has(name)
    ? "has no THAW: give it one, or register it with thaw"
    : 'is not among the classes: add it, or set unknownClass to "keep"';
  throw new Failure("UNKNOWN_CLASS", `class ${quote(name)} ${reason}`, offset);
}

/** The empty instance of a class that thaws in two steps, else `undefined`. Call it before decoding the values. */
export function startThawing(thawer: Thawer, name: string, offset: number): object | undefined {
  try {
    return thawer.create?.();
  } catch (cause) {
    throw hookFailure(`create of ${quote(name)}`, cause, offset);
  }
}

/** The thawed object, given its decoded values and what `startThawing` returned. */
export function finishThawing(
  thawer: Thawer,
  name: string,
  instance: object | undefined,
  model: Model,
  values: unknown[],
  offset: number,
): unknown {
  try {
    if (thawer.create === undefined) return thawer.thaw(model, values);
    thawer.fill(instance!, model, values);
    return instance;
  } catch (cause) {
    if (name.startsWith(RESERVED_PREFIX))
      throw new Failure("INVALID_TAG", `these are not the values of a ${name}`, offset);
    throw hookFailure(`${thawer.create ? "fill" : "THAW"} of ${quote(name)}`, cause, offset);
  }
}
