import type { AllFields, FieldName, ListedFields } from "./field-types.ts";
import type { Schema } from "./schema.ts";

/** The data model that a hook is working for. */
export type Model = "CBOR" | "JSON" | "MSGPACK";

/** What `FREEZE` returns. The empty tuple makes TypeScript infer a tuple for an array literal. */
export type Values = readonly unknown[] | [];

/** Values written by an earlier version of a program, whose types nothing can check. */
// biome-ignore lint/suspicious/noExplicitAny: with `unknown`, every migration would need a cast per value
type OldValues = any[];

/** An instance that can be frozen. Give `V` as a tuple to have `register` check `THAW` value by value. */
export interface Freezable<V extends Values = Values> {
  /** The values that stand for this instance. `static THAW(model, ...values)` receives them. */
  FREEZE(model: Model): V;
}

/** Any class, whether its constructor is public, private or abstract. */
export interface Class<T extends object = object> {
  readonly prototype: T;
  readonly name: string;
}

/** Thaws in two steps, so that a cycle can pass through the instance. */
interface TwoStep<T, V extends Values> {
  /** Makes an empty instance, before its values are decoded. */
  create: () => T;
  /** Completes the instance. A value that lies on a cycle through it may not be complete yet. */
  fill: (instance: T, model: Model, ...values: V) => void;
}

/** How a class is known on the wire. */
export interface NameOptions<T> {
  /** The name to write and read. Default: the class's own, which a minifier may change. */
  name?: string | undefined;
  /** Earlier names: a list, if only the name has changed, or else how to read what was written under each. */
  formerly?:
    | readonly string[]
    | Record<string, ((model: Model, ...values: OldValues) => T) | TwoStep<T, OldValues>>
    | undefined;
}

/** The options of `Registry.register`. */
export interface ClassOptions<T = object, V extends Values = OldValues> extends NameOptions<T>, Partial<TwoStep<T, V>> {
  /** Replaces `FREEZE`. */
  freeze?: (instance: T, model: Model) => V;
  /** Replaces `static THAW`. */
  thaw?: (model: Model, ...values: V) => T;
  /** Writes the own fields, or the listed ones, as a map, and restores them without the constructor. Default: off. */
  fields?: boolean | readonly string[];
  /** Checks the map of fields, or else the array of values. Its output is what is thawed. Default: none. */
  schema?: Schema<OldValues[number]> | undefined;
}

/** The options for a class that is written as its fields, with the schema that fits them. */
export interface FieldOptions<T, Fields, Output> extends NameOptions<T>, Partial<Pick<TwoStep<T, []>, "create">> {
  fields: Fields;
  schema?: Schema<Output> | undefined;
}

/** The options for a class that has its own hooks. */
export type HookOptions<C extends Class> = NameOptions<C["prototype"]> & { schema?: Schema<ThawValues<C>> | undefined };

/** The options that go with this value of `fields`. */
export type IntendedOptions<C extends Class, Fields, T = C["prototype"]> = [Fields] extends [true]
  ? FieldOptions<T, true, AllFields<T>>
  : [Fields] extends [readonly (infer Name)[]]
    ? FieldOptions<T, readonly FieldName<T>[], ListedFields<T, Name>>
    : HookOptions<C>;

/** The class, if its hooks fit together or the options stand in for them. Otherwise a type that says what is wrong. */
export type Checked<C extends Class, Given> = C &
  CheckThawValues<C> &
  CheckThawResult<C> &
  (Class<Freezable> | CheckHasHooks<C, Given>);

/** Options that replace at least one hook. */
export type WithHooks =
  { freeze: unknown } | { thaw: unknown } | { fill: unknown } | { fields: true; schema?: undefined };

/** The types of what a class's own `FREEZE` returns. */
export type ValuesOf<C extends Class> =
  C["prototype"] extends Freezable<infer V> ? (number extends V["length"] ? OldValues : V) : OldValues;

/** What a class's own `THAW` takes. */
type ThawValues<C> = C extends { THAW(model: never, ...values: infer P): unknown }
  ? Readonly<P>
  : { "a schema needs THAW, thaw, fill or fields": true };

/** `unknown` if the class's `THAW` can take what its `FREEZE` returns, else a type that says what is wrong. */
type CheckThawValues<C extends Class> = C extends {
  prototype: Freezable<infer V>;
  THAW(model: never, ...values: infer P): unknown;
}
  ? Fits<V, P> extends true
    ? unknown
    : { "THAW must accept the values that FREEZE returns": V }
  : unknown;

/** `unknown` if the class's `THAW` returns a value at once, else a type that says what is wrong. */
type CheckThawResult<C extends Class> = C extends { THAW(...args: never): infer Result }
  ? IsNotInstance<Result, C["prototype"]> extends true
    ? { "THAW must return the instance, and must not be async": Result }
    : unknown
  : unknown;

/** Nothing is known about `any`, and a `THAW` that always throws returns `never`. */
type IsNotInstance<Result, Instance> = 0 extends 1 & Result
  ? false
  : [Result] extends [never]
    ? false
    : [Result] extends [Promise<unknown>]
      ? Instance extends Promise<unknown>
        ? false
        : true
      : // biome-ignore lint/suspicious/noConfusingVoidType: it is the type of a function that forgets to return
        [Result] extends [void]
        ? true
        : false;

/**
 * A type that says what is missing, if neither the class nor the options have a hook. It is `unknown` wherever the
 * class at run time may be another one, which has a hook: for an abstract class, a bare constructor type, or a `Class`.
 */
type CheckHasHooks<C extends Class, Options> = C extends (new (...args: never) => unknown) & Without<"THAW">
  ? "prototype" extends keyof C
    ? [C["prototype"], HookIn<Options> | (keyof C["prototype"] & "FREEZE")] extends [Without<"FREEZE">, never]
      ? { "give the class FREEZE and THAW, or pass the options freeze and thaw, or fields": true }
      : unknown
    : unknown
  : unknown;

/** A type that has a member of this name, even a private one, is not assignable to this. */
type Without<Name extends string> = { [Key in Name]?: never } & object;

type HookIn<Options> = Options extends unknown ? keyof Options & ("freeze" | "thaw" | "fill" | "fields") : never;

/** Infers an argument's type without constraining it, so that a misspelt option is still an error. */
export type InferOnly<Given> = [Given] extends [never] ? Given : unknown;

/** The same for the option `fields` alone. It is inferred even if another option is a function with untyped parameters. */
export type InferFields<Fields> = [Fields] extends [never] ? { fields: Fields } : unknown;

/** TypeScript types `return [a, b]` as an array, not a tuple. Then only the element types can be compared. */
type Fits<V extends Values, P extends unknown[]> = number extends V["length"]
  ? unknown extends V[number]
    ? true
    : [V[number]] extends [P[number]]
      ? EachCanBe<P, V[number]>
      : false
  : [...V] extends P
    ? true
    : false;

type EachCanBe<P, Element> = P extends [infer First, ...infer Rest]
  ? [Extract<Element, First> | Extract<First, Element>] extends [never]
    ? false
    : EachCanBe<Rest, Element>
  : true;
