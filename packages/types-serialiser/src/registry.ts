import { BRAND, isInstance } from "./brand.ts";
import { CodecError } from "./codec-error.ts";
import type { Class, ClassOptions, Fitting, Model, Naming, Values, ValuesOf, WithHooks } from "./protocol.ts";
import { fieldHooks } from "./toolkit/fields.ts";
import { checkOption, FLAG, FUNCTION, ownOptions, RECORD, type Rules, TEXT } from "./toolkit/options.ts";
import { quote } from "./toolkit/quote.ts";
import { type ClassTable, RESERVED_PREFIX, TABLE, type Thawer } from "./toolkit/table.ts";

type Hook = (...args: unknown[]) => unknown;

const RULES: Rules<ClassOptions> = {
  name: TEXT,
  formerly: RECORD,
  freeze: FUNCTION,
  thaw: FUNCTION,
  create: FUNCTION,
  fill: FUNCTION,
  fields: FLAG,
};

/** The classes that a decoder may thaw, with their names on the wire and any hooks from outside. */
export class Registry {
  readonly [TABLE]: ClassTable = { byPrototype: new Map(), byName: new Map() };

  /**
   * Adds a class, with options that stand in for its hooks. Returns this registry.
   *
   * @throws CodecError `OPTION` if a name is taken or reserved, or the options do not fit together.
   */
  register<C extends Class, V extends Values = ValuesOf<C>>(
    type: C,
    options: ClassOptions<C["prototype"], V> & WithHooks,
  ): this;
  /**
   * Adds a class that has its own `FREEZE` and `THAW`. Returns this registry.
   *
   * @throws CodecError `OPTION` if a name is taken or reserved, or the class has neither hook.
   */
  register<C extends Class>(type: C & Fitting<C>, options?: Naming<C["prototype"]>): this;
  register(type: Class, given?: ClassOptions): this {
    if (typeof (type as unknown) !== "function" || typeof type.prototype !== "object") {
      throw new CodecError("OPTION", "Only a class can be registered");
    }
    const options = given ?? {};
    for (const option of ownOptions(options)) checkOption(RULES, option, options[option]);
    const { prototype } = type;
    const name = options.name ?? type.name;
    const { freeze, ...thawing } = hooksOf(type, options);
    const thawers = new Map([[name, thawerOf(type, thawing)]]);
    for (const [former, hooks] of Object.entries(options.formerly ?? {})) {
      const thawer = thawerOf(type, typeof hooks === "function" ? { thaw: hooks } : { ...hooks });
      if (!thawer || thawers.has(former))
        refuse(type, `formerly ${quote(former)} needs a name of its own and a function`);
      thawers.set(former, thawer);
    }

    const { byPrototype, byName } = this[TABLE];
    if ((byPrototype.get(prototype)?.name ?? name) !== name) refuse(type, "it has another name already: use formerly");
    for (const taken of thawers.keys()) {
      if (typeof taken !== "string" || taken === "") refuse(type, "it needs a name");
      if (taken.startsWith(RESERVED_PREFIX)) refuse(type, `names that start with ${RESERVED_PREFIX} are reserved`);
      if ((byName.get(taken)?.prototype ?? prototype) !== prototype)
        refuse(type, `another class is named ${quote(taken)}`);
    }
    byPrototype.set(prototype, { name, freeze, cyclic: thawing.fill !== undefined, byFields: options.fields === true });
    for (const [taken, thawer] of thawers) byName.set(taken, { prototype, thawer });
    return this;
  }

  get [BRAND](): "Registry" {
    return "Registry";
  }

  static [Symbol.hasInstance](value: unknown): value is Registry {
    return isInstance(value, this, Registry);
  }
}

/** The hooks in force for a class: those from outside, else its own `THAW`. `FREEZE` is found on each instance. */
function hooksOf(type: Class, { fields, freeze, thaw, create, fill }: ClassOptions): ClassOptions {
  if (type === Object || type === Array) refuse(type, "its instances are plain data");
  if (fields) {
    if (freeze || thaw || fill) refuse(type, "fields cannot be combined with freeze, thaw or fill");
    const hooks = fieldHooks(type.prototype) ?? refuse(type, "its state is not in fields: give freeze and thaw");
    return { ...hooks, create: create ?? hooks.create };
  }
  if (!create !== !fill || (thaw && fill)) refuse(type, "give either thaw, or create with fill");
  if (create && fill) return { freeze, create, fill };
  const { THAW } = type as { THAW?: Hook };
  if (!thaw && typeof THAW === "function") return { freeze, thaw: THAW as ClassOptions["thaw"] };
  if (!thaw && !freeze && !("FREEZE" in type.prototype)) {
    refuse(type, "give it FREEZE and THAW, or the options freeze and thaw, or fields");
  }
  return { freeze, thaw };
}

function thawerOf(type: Class, { thaw, create, fill }: ClassOptions): Thawer | undefined {
  if (typeof create === "function" && typeof fill === "function") {
    return { create: () => create.call(type), fill: (instance, model, values) => fill(instance, model, ...values) };
  }
  if (typeof thaw !== "function") return undefined;
  return {
    thaw(model: Model, values: unknown[]): unknown {
      // Spreading costs more than all else that a small instance needs.
      if (values.length === 1) return thaw.call(type, model, values[0]);
      return values.length === 2 ? thaw.call(type, model, values[0], values[1]) : thaw.call(type, model, ...values);
    },
  };
}

function refuse(type: Class, reason: string): never {
  throw new CodecError(
    "OPTION",
    `Cannot register ${type.name ? quote(String(type.name)) : "an anonymous class"}: ${reason}`,
  );
}
