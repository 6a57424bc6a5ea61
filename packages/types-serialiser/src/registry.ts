import { OLD_TABLE, type OldTable, toOldTable } from "./compat-0.1/old-table.ts";
import type { AllFields, FieldName, ListedFields } from "./field-types.ts";
import { BRAND, isInstance } from "./internal/brand.ts";
import {
  DECLARATIONS,
  type Declaration,
  type Declarations,
  isCollection,
  type ThawHooks,
} from "./internal/declarations.ts";
import { addDeclaration, checkClass, declareByHooks, newDeclarations, refuse } from "./internal/declare.ts";
import { checkOption, FLAG, FUNCTION, ownOptions, RECORD, type Rules, TEXT } from "./internal/option-checks.ts";
import { quote } from "./internal/quoting.ts";
import type {
  Checked,
  Class,
  ClassOptions,
  FieldOptions,
  HookOptions,
  InferFields,
  InferOnly,
  IntendedOptions,
  Values,
  ValuesOf,
  WithHooks,
} from "./protocol.ts";
import { isSchema, type Schema } from "./schema.ts";

const RULES: Rules<ClassOptions> = {
  name: TEXT,
  formerly: {
    expects: "an array of names, or a plain object",
    accepts: (value) => areNames(value) || RECORD.accepts(value),
  },
  freeze: FUNCTION,
  thaw: FUNCTION,
  create: FUNCTION,
  fill: FUNCTION,
  fields: { expects: "true, false or an array of names", accepts: (value) => FLAG.accepts(value) || areNames(value) },
  schema: { expects: "a Standard Schema, such as those of Zod, Valibot and ArkType", accepts: isSchema },
};

/** The classes that a decoder may thaw, with their names on the wire and any hooks that were given as options. */
export class Registry {
  readonly [DECLARATIONS]: Declarations = newDeclarations();
  private oldTable: OldTable | undefined;

  /**
   * Adds a class that is written as a map of its own fields. Returns this registry.
   *
   * @throws CodecError `OPTION` if a name is taken or reserved, or the class keeps its state elsewhere.
   */
  register<C extends Class>(type: C, options: FieldOptions<C["prototype"], true, AllFields<C["prototype"]>>): this;
  /** Adds a class that is written as a map of the listed fields, and no others. */
  register<C extends Class, const Name extends FieldName<C["prototype"]>>(
    type: C,
    options: FieldOptions<C["prototype"], readonly Name[], ListedFields<C["prototype"], NoInfer<Name>>>,
  ): this;
  /**
   * Adds a class, with options that replace its hooks. Returns this registry.
   *
   * @throws CodecError `OPTION` if a name is taken or reserved, or the options do not fit together.
   */
  register<C extends Class, V extends Values = ValuesOf<C>>(
    type: C,
    options: ClassOptions<C["prototype"], V> & WithHooks & { schema?: Schema<Readonly<V>> | undefined },
  ): this;
  /**
   * Adds a class that has its own `FREEZE` and `THAW`. Returns this registry.
   *
   * @throws CodecError `OPTION` if a name is taken or reserved, or the class has neither hook.
   */
  register<C extends Class, Given = unknown>(
    type: Checked<C, Given>,
    options?: HookOptions<C> & InferOnly<Given>,
  ): this;
  /**
   * Allows nothing more. The compiler reports only why the last signature failed, so this one takes the form that the
   * options are meant to have. A misspelt field is then named in the error.
   */
  register<C extends Class, const Fields extends ClassOptions["fields"] = undefined, Given = unknown>(
    type: C & ([Fields] extends [true | readonly unknown[]] ? unknown : Checked<C, Given>),
    options?: IntendedOptions<C, Fields> & InferFields<Fields> & InferOnly<Given>,
  ): this;
  register(type: Class, given?: ClassOptions): this {
    checkClass(type);
    const options = given ?? {};
    for (const option of ownOptions(options)) checkOption(RULES, option, options[option]);
    const declaration = declare(type, options);
    addDeclaration(this[DECLARATIONS], declaration, thawHooksByName(declaration, options.formerly));
    this.oldTable = undefined;
    return this;
  }

  get [OLD_TABLE](): OldTable {
    this.oldTable ??= toOldTable(this[DECLARATIONS]);
    return this.oldTable;
  }

  get [BRAND](): "Registry" {
    return "Registry";
  }

  static [Symbol.hasInstance](value: unknown): value is Registry {
    return isInstance(value, this, Registry);
  }
}

function areNames(value: unknown): value is readonly string[] {
  return Array.isArray(value) && [...value].every((name) => typeof name === "string");
}

/** Checks that the options fit together, and turns them into a declaration. */
function declare(type: Class, options: ClassOptions): Declaration {
  const { name = type.name, fields, schema, freeze, thaw, create, fill } = options;
  const common = { type, name, schema };
  if (fields) {
    if (freeze || thaw || fill) refuse(type, "fields cannot be combined with freeze, thaw or fill");
    if (!supportsFields(type.prototype)) refuse(type, "its state is not in fields: give freeze and thaw");
    return { ...common, fields: fields === true || [...new Set(fields)], create };
  }
  if (!create !== !fill || (thaw && fill)) refuse(type, "give either thaw, or create with fill");
  return create && fill ? { ...common, freeze, create, fill } : declareByHooks(type, options);
}

/**
 * Whether the class can be registered with `fields`. Among built-in types, that takes a subclass of Array, Map, Set,
 * Date or Error.
 */
function supportsFields(prototype: object): boolean {
  if (isCollection(prototype)) return true;
  const tag = Object.prototype.toString.call(prototype);
  const isBuiltin = /^\[object (Map|Set|URL|DataView|(Shared)?ArrayBuffer)]$/.test(tag) || prototype instanceof RegExp;
  return !isBuiltin && !("BYTES_PER_ELEMENT" in prototype);
}

/** How to read the class under each of its names. */
function thawHooksByName(declaration: Declaration, formerly: ClassOptions["formerly"] = {}): Map<string, ThawHooks> {
  const hooksByName = new Map<string, ThawHooks>([[declaration.name, declaration]]);
  const add = (name: string, hooks: ThawHooks | undefined): void => {
    if (hooksByName.has(name)) refuse(declaration.type, `formerly ${quote(name)} needs a name of its own`);
    hooksByName.set(name, hooks ?? refuse(declaration.type, `formerly ${quote(name)} needs a function`));
  };
  if (areNames(formerly)) for (const name of formerly) add(name, declaration);
  else for (const [name, hooks] of Object.entries(formerly)) add(name, migration(hooks));
  return hooksByName;
}

function migration(hooks: ThawHooks | ThawHooks["thaw"]): ThawHooks | undefined {
  const { thaw, create, fill }: ThawHooks = typeof hooks === "function" ? { thaw: hooks } : { ...hooks };
  if (typeof create === "function" && typeof fill === "function") return { create, fill };
  return typeof thaw === "function" ? { thaw } : undefined;
}
