import { type Class, Frozen } from "@freezethaw/types-serialiser";
import { quote, type ThawHooks } from "@freezethaw/types-serialiser/internal";
import type { Builtin } from "../builtins/form.ts";
import { Failure, hookFailure } from "../failures/failure.ts";
import { applySchema } from "../failures/schemas.ts";
import type { Mark } from "../shapes/maps.ts";
import { asDictionary, type Dictionary } from "../shapes/plain-objects.ts";
import { refusePrototypeKeysIn } from "../shapes/prototype-keys.ts";
import type { Shape } from "../shapes/shape-trie.ts";
import { type ClassFormat, ClassHeader } from "./class-header.ts";
import { Fields } from "./fields/fields.ts";
import { checkResult } from "./hook-results.ts";
import type { ClassSettings } from "./settings.ts";

/** The hooks for one name: a Registry's, or a built-in type's, whose `fill` may return a replacement. */
type Hooks = Omit<ThawHooks, "fill"> & Pick<Builtin, "fill" | "mendPath">;

/** The plan for reading the objects of one name. */
export class Thawer extends ClassHeader {
  readonly hasSchema: boolean;
  /**
   * Whether it may be cached for later items. It may not if it depends on a polyfill, which can be added or removed.
   */
  isCacheable = true;
  /** For a built-in type: gives what `thaw` made in the form that the options ask for. */
  convert: ((name: string, value: unknown, settings: ClassSettings) => unknown) | undefined = undefined;
  // `findShortcuts` sets the next two.
  /** Whether `callThaw` may be used: the values go straight to one hook. */
  isDirect = false;
  /** Set if stored fields may be assigned straight to a new instance, once `acceptField` has passed their keys. */
  directFields: Fields | undefined = undefined;
  /** The keys that were last assigned that way, by position. */
  readonly directKeys: (Shape | undefined)[] = [];
  readonly fields: Fields | undefined;
  readonly thaw: Hooks["thaw"];
  /** Whether the hooks have given a valid result. Later results are checked only under `exact`. */
  private isTrusted = false;

  /** `type` is absent for a built-in type and for a class that is kept frozen. */
  constructor(
    name: string,
    format: ClassFormat,
    readonly hooks: Hooks,
    readonly type?: Class,
  ) {
    super(name, format.model);
    const fields = hooks.fields && new Fields(type!.prototype, hooks as ThawHooks);
    this.hasSchema = hooks.schema !== undefined;
    this.fields = fields;
    this.thaw = hooks.thaw;
  }

  /**
   * Call before reading the values. If the class thaws in two steps, this makes the instance, so that the values can
   * refer to it. With a schema, nothing is made until the schema has accepted the values.
   */
  start(offset: number, mark: Mark | undefined): object | undefined {
    if (this.thaw !== undefined || this.hasSchema) return undefined;
    const instance = this.create(offset);
    mark?.assign(instance);
    return instance;
  }

  private create(offset: number): object {
    const { create } = this.hooks;
    try {
      return create ? create.call(this.type) : this.fields!.create();
    } catch (cause) {
      throw hookFailure(`create of ${quote(this.name)}`, cause, offset);
    }
  }

  /** The thawed object, given its values and what `start` returned. */
  finish(
    started: object | undefined,
    stored: unknown[],
    offset: number,
    settings: ClassSettings,
    mark?: Mark,
  ): unknown {
    const { fields, thaw, model } = this;
    const { fill } = this.hooks;
    const checked = this.checked(stored, offset);
    const instance = thaw ? undefined : (started ?? this.create(offset));
    let returned: unknown;
    try {
      if (thaw) returned = thaw.call(this.type, model, ...(checked as unknown[]));
      else if (fields) fields.fill(instance!, checked as Dictionary, stored);
      else if (fill) returned = fill(instance as never, model, ...(checked as unknown[]));
      else Object.assign(instance as Frozen, { values: stored });
    } catch (cause) {
      throw this.failure(cause, offset);
    }
    if (thaw)
      return this.convert ? this.convert(this.name, returned, settings) : this.verified(returned, offset, settings);
    if (this.type !== undefined) this.verified(returned instanceof Promise ? returned : instance, offset, settings);
    else if (returned !== undefined && !mark?.isOnCycle) return returned;
    // The entries of a Map are written as an array, so the decoder has not checked the keys.
    const hasBuiltinContent = this.type === undefined || fields?.hasParent;
    if (settings.forbidPrototypeKeys && hasBuiltinContent && instance instanceof Map)
      refusePrototypeKeysIn(instance, offset);
    return instance;
  }

  /** Returns what the class's hooks gave, unless `exact` refuses it. */
  verified(result: unknown, offset: number, settings: ClassSettings): unknown {
    if (!this.isTrusted || settings.exact)
      this.isTrusted = checkResult(result, this.name, this.type!, this.thaw, offset, settings);
    return result;
  }

  /** The map of fields, or else the values, as the schema leaves them. */
  private checked(stored: unknown[], offset: number): unknown {
    const { fields, name } = this;
    const { schema } = this.hooks;
    if (schema === undefined) return fields ? this.fieldsOf(stored[0], offset) : stored;
    const [first] = stored;
    const subject = `the schema of ${quote(name)}`;
    const output = applySchema(
      schema,
      !fields ? stored : first instanceof Map ? this.fieldsOf(first, offset) : first,
      offset,
      subject,
      "its values",
    );
    if (typeof output === "object" && output !== null && Array.isArray(output) === !fields) return output;
    const wrong = new TypeError(`Its output must be ${fields ? "an object of fields" : "an array of values"}`);
    throw hookFailure(subject, wrong, offset);
  }

  private fieldsOf(map: unknown, offset: number): Dictionary {
    try {
      return asDictionary(map);
    } catch (cause) {
      throw this.failure(cause, offset);
    }
  }

  failure(cause: unknown, offset: number): Failure {
    const { name } = this;
    if (this.type === undefined) return new Failure("INVALID_TAG", `these are not the values of a ${name}`, offset);
    return hookFailure(`${this.thaw ? "THAW" : "fill"} of ${quote(name)}`, cause, offset);
  }
}

/** Reads an object as a `Frozen`. It has no `fill`, since it may hold more values than a call takes. */
export function frozenThawer(name: string, format: ClassFormat): Thawer {
  return new Thawer(name, format, { create: () => new Frozen(name) });
}
