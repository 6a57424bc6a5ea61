import { CodecError } from "./codec-error.ts";
import { BRAND, isInstance } from "./internal/brand.ts";
import {
  DECLARATIONS,
  type Declaration,
  type Declarations,
  RESERVED_PREFIX,
  type Reading,
} from "./internal/declarations.ts";
import { checkOption, FLAG, FUNCTION, ownOptions, RECORD, type Rules, TEXT } from "./internal/option-checks.ts";
import { quote } from "./internal/quoting.ts";
import { RELEASED_TABLE, type ReleasedTable, toReleasedTable } from "./internal/released-table.ts";
import type { Class, ClassOptions, Fitting, Naming, Values, ValuesOf, WithHooks } from "./protocol.ts";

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
  readonly [DECLARATIONS]: Declarations = { revision: 0, byPrototype: new Map(), byName: new Map() };
  private releasedTable: ReleasedTable | undefined;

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
    const declaration = declare(type, options);
    const readings = readingsOf(declaration, options.formerly);

    const declarations = this[DECLARATIONS];
    const { byPrototype, byName } = declarations;
    if ((byPrototype.get(prototype) ?? declaration).name !== declaration.name)
      refuse(type, "it has another name already: use formerly");
    for (const name of readings.keys()) {
      if (typeof name !== "string" || name === "") refuse(type, "it needs a name");
      if (name.startsWith(RESERVED_PREFIX)) refuse(type, `names that start with ${RESERVED_PREFIX} are reserved`);
      if ((byName.get(name)?.type ?? type).prototype !== prototype)
        refuse(type, `another class is named ${quote(name)}`);
    }
    byPrototype.set(prototype, declaration);
    for (const [name, reading] of readings) byName.set(name, { type, reading });
    declarations.revision++;
    this.releasedTable = undefined;
    return this;
  }

  get [RELEASED_TABLE](): ReleasedTable {
    this.releasedTable ??= toReleasedTable(this[DECLARATIONS]);
    return this.releasedTable;
  }

  get [BRAND](): "Registry" {
    return "Registry";
  }

  static [Symbol.hasInstance](value: unknown): value is Registry {
    return isInstance(value, this, Registry);
  }
}

/** The options, once they are known to fit together. `FREEZE` is not among them: it is found on each instance. */
function declare(type: Class, { name = type.name, fields, freeze, thaw, create, fill }: ClassOptions): Declaration {
  if (type === Object || type === Array) refuse(type, "its instances are plain data");
  if (fields) {
    if (freeze || thaw || fill) refuse(type, "fields cannot be combined with freeze, thaw or fill");
    if (!hasStateInFields(type.prototype)) refuse(type, "its state is not in fields: give freeze and thaw");
    return { type, name, fields, create };
  }
  if (!create !== !fill || (thaw && fill)) refuse(type, "give either thaw, or create with fill");
  if (create && fill) return { type, name, freeze, create, fill };
  const { THAW } = type as { THAW?: Reading["thaw"] };
  if (!thaw && typeof THAW === "function") return { type, name, freeze, thaw: THAW };
  if (!thaw && !freeze && !("FREEZE" in type.prototype)) {
    refuse(type, "give it FREEZE and THAW, or the options freeze and thaw, or fields");
  }
  return { type, name, freeze, thaw };
}

function hasStateInFields(prototype: object): boolean {
  const tag = Object.prototype.toString.call(prototype);
  const isBuiltin =
    [Array, Date, Map, Set, RegExp].some((type) => prototype instanceof type) ||
    /^\[object (Map|Set|URL|DataView|(Shared)?ArrayBuffer)]$/.test(tag);
  return !isBuiltin && !("BYTES_PER_ELEMENT" in prototype);
}

/** How to read the class under each of its names. */
function readingsOf(declaration: Declaration, formerly: ClassOptions["formerly"] = {}): Map<string, Reading> {
  const readings = new Map<string, Reading>([[declaration.name, declaration]]);
  for (const [name, hooks] of Object.entries(formerly)) {
    const { thaw, create, fill }: Reading = typeof hooks === "function" ? { thaw: hooks } : { ...hooks };
    const isTwoStep = typeof create === "function" && typeof fill === "function";
    if (readings.has(name) || !(isTwoStep || typeof thaw === "function"))
      refuse(declaration.type, `formerly ${quote(name)} needs a name of its own and a function`);
    readings.set(name, isTwoStep ? { create, fill } : { thaw });
  }
  return readings;
}

function refuse(type: Class, reason: string): never {
  throw new CodecError(
    "OPTION",
    `Cannot register ${type.name ? quote(String(type.name)) : "an anonymous class"}: ${reason}`,
  );
}
