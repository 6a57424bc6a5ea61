import type { Class } from "./protocol.ts";

/** One thing that a schema found wrong. */
export interface SchemaIssue {
  readonly message: string;
  /** Where in the checked value it lies. */
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

export type SchemaResult<Output> =
  { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly SchemaIssue[] };

/** The part of the Standard Schema interface that is used here. Zod, Valibot and ArkType all have it. */
export interface Schema<Output = unknown, Input = unknown> {
  readonly "~standard": {
    readonly validate: (value: unknown) => SchemaResult<Output> | Promise<SchemaResult<Output>>;
    readonly types?: { readonly input: Input } | undefined;
  };
}

/** What the option `schema` takes: a Standard Schema whose output is a `Value`, or the class of a `Value`. */
export type ItemSchema<Value = unknown> =
  | Schema<Value>
  // The intersection makes this the weaker source of inference. An ArkType schema is a function, so it has a `prototype`.
  | Class<Value & object>;

/**
 * What a read gives under a schema of type `Given`, or `Otherwise` if none is given. It is an indexed type, so that a
 * subclass may still override a generic method with one that returns `unknown`.
 */
export type OutputOf<Given, Otherwise = unknown> = ([Given] extends [never] ? [Otherwise] : Boxed<Given>)[0];

type Boxed<Given> = Given extends Schema<infer Output> ? [Output] : Given extends Class<infer T> ? [T] : [unknown];

/**
 * Options from which the type of `schema` is inferred, as `Given`. A schema that may be `undefined` is inferred as just
 * that. Overloads could say the same, but a union of two formats' overloaded functions cannot be called.
 */
export type WithSchema<Options, Given> = Options | (Options & { readonly schema: Given });

/**
 * The options of a codec's constructor, from which the type of its values is inferred. A schema that may be `undefined`
 * is refused, unless that type is `unknown`.
 */
export type CodecOptions<Options, Value> = Options &
  ({ readonly schema: ItemSchema<Value> } | WithoutSchema | (unknown extends Value ? object : never));

interface WithoutSchema {
  // biome-ignore lint/suspicious/noConfusingVoidType: with `undefined`, the compiler would split a union among the cases
  readonly schema?: void;
}

export function isSchema(value: unknown): value is Schema {
  return typeof (value as Partial<Schema> | null | undefined)?.["~standard"]?.validate === "function";
}

export function isItemSchema(value: unknown): value is ItemSchema {
  return isSchema(value) || (typeof value === "function" && typeof value.prototype === "object");
}

/** Where an issue lies, in plain keys and indexes. */
export function pathOfIssue({ path = [] }: SchemaIssue): (string | number)[] {
  return Array.from(path, (step) => {
    const key = typeof step === "object" ? step.key : step;
    return typeof key === "number" ? key : String(key);
  });
}
