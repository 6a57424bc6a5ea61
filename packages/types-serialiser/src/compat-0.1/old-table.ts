// A Registry as the codecs of version 0.1 read it. A workspace may upgrade the package that holds its classes before
// the services that use it, so each version's Registry works in the other's codecs.

import { type Declarations, isCollection, type ThawHooks } from "../internal/declarations.ts";
import type { Class, Model } from "../protocol.ts";

/** The key of the table. */
export const OLD_TABLE: unique symbol = /* @__PURE__ */ Symbol.for("freezethaw.table");

export type OldThawer =
  | { readonly create?: undefined; thaw(model: Model, values: unknown[]): unknown }
  | { create(): object; fill(instance: object, model: Model, values: unknown[]): void };

interface OldRegistration {
  readonly name: string;
  readonly freeze: ((instance: object, model: Model) => unknown) | undefined;
  readonly cyclic: boolean;
  readonly byFields: boolean;
}

export interface OldTable {
  readonly byPrototype: Map<object, OldRegistration>;
  readonly byName: Map<string, { readonly prototype: object; readonly thawer: OldThawer | undefined }>;
}

/** The hooks that a 0.1 codec runs. It expects the Registry to supply hooks for a class with `fields`. */
type Hooks = ThawHooks & { readonly freeze?: OldRegistration["freeze"] };

const ERROR_STATE = ["name", "message", "stack", "cause", "errors"];

export function toOldTable({ byPrototype, byName }: Declarations): OldTable {
  const table: OldTable = { byPrototype: new Map(), byName: new Map() };
  for (const [prototype, declaration] of byPrototype) {
    const { freeze, fill } = hooksOf(declaration.type, declaration);
    table.byPrototype.set(prototype, {
      name: declaration.name,
      freeze,
      cyclic: !!fill,
      byFields: !!declaration.fields,
    });
  }
  for (const [name, { type, reading }] of byName) {
    table.byName.set(name, { prototype: type.prototype, thawer: thawerOf(type, hooksOf(type, reading)) });
  }
  return table;
}

function thawerOf(type: Class, { thaw, create, fill }: ThawHooks): OldThawer | undefined {
  if (create && fill) {
    return { create: () => create.call(type), fill: (instance, model, values) => fill(instance, model, ...values) };
  }
  return thaw && { thaw: (model, values) => thaw.call(type, model, ...values) };
}

function hooksOf({ prototype }: Class, declared: Hooks): Hooks {
  const { schema, fields } = declared;
  if (schema || Array.isArray(fields) || (fields && isCollection(prototype))) return { freeze: tooNew, thaw: tooNew };
  if (!fields) return declared;
  const isError = prototype instanceof Error;
  return {
    freeze: (instance) => (isError ? [{ ...instance }, stateOf(instance)] : [{ ...instance }]),
    create:
      declared.create ?? (() => (isError ? Object.setPrototypeOf(new Error(), prototype) : Object.create(prototype))),
    fill(instance, _model, fields, state = {}): void {
      define(instance, state, false);
      define(instance, fields, true);
    },
  };
}

function tooNew(): never {
  throw new Error("This class is registered with options that need a codec of freezethaw 0.2 or later");
}

function stateOf(error: object): object {
  const own = ERROR_STATE.filter((key) => Object.getOwnPropertyDescriptor(error, key)?.enumerable === false);
  return Object.fromEntries(own.map((key) => [key, Reflect.get(error, key)]));
}

function define(instance: object, map: unknown, enumerable: boolean): void {
  if (typeof map !== "object" || map === null || Array.isArray(map)) throw new TypeError("Expected a map of fields");
  for (const [key, value] of map instanceof Map ? map : Object.entries(map)) {
    Object.defineProperty(instance, key, { value, enumerable, writable: true, configurable: true });
  }
}
