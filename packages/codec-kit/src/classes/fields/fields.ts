import type { ThawHooks } from "@freezethaw/types-serialiser/internal";
import { extraKeysOf } from "../../shapes/members.ts";
import { asDictionary, type Dictionary, setOwn } from "../../shapes/plain-objects.ts";
import { isArrayParent, type Parent, parentOf } from "./builtin-parents.ts";
import { memberOf, restoreField } from "./restoring.ts";

/**
 * A class that is written as its fields. Its values are their map; then the content of a built-in parent, if it has
 * one; then the names of the fields that are not enumerable, if there are any.
 */
export class Fields {
  /** Whether the map is the only value, and holds just what a plain object's would. */
  readonly writesAsObject: boolean;
  readonly hasParent: boolean;
  readonly list: ReadonlySet<string> | undefined;
  private readonly parent: Parent | undefined;
  /** `new` on this makes room for the fields inside the object, which `Object.create` does not. */
  private readonly Blank: new () => object;

  constructor(
    readonly prototype: object,
    { fields }: ThawHooks,
  ) {
    this.parent = parentOf(prototype);
    // An array's length is written with its elements.
    const isField = (key: string): boolean => key !== "length" || !isArrayParent(this.parent);
    this.list = fields === true ? undefined : new Set(fields?.filter(isField));
    this.hasParent = this.parent !== undefined;
    this.writesAsObject = fields === true && !this.hasParent;
    // V8 would show this function's name in a stack, in place of the class's. As an argument, it is given none.
    // biome-ignore lint/complexity/useArrowFunction: an arrow is no constructor
    this.Blank = withPrototype(function () {}, prototype);
  }

  freeze(instance: object): unknown[] {
    const { list, parent } = this;
    const map: Dictionary = list === undefined && !Array.isArray(instance) ? { ...instance } : {};
    const hidden: string[] = [];
    for (const key of list ?? (Array.isArray(instance) ? extraKeysOf(instance) : [])) {
      const own = Object.getOwnPropertyDescriptor(instance, key);
      if (own === undefined && memberOf(instance, key)?.get === undefined) continue;
      setOwn(map, key, (instance as Dictionary)[key]);
      if (own?.enumerable === false) hidden.push(key);
    }
    const values: unknown[] = parent ? [map, parent.save(instance as never, map)] : [map];
    if (hidden.length > 0) values.push(hidden);
    return values;
  }

  /** An instance with no fields. */
  create(): object {
    return this.parent === undefined ? this.blank() : this.parent.create(this.prototype);
  }

  /** The same, for a class with no built-in parent. */
  blank(): object {
    return new this.Blank();
  }

  /** Restores the fields from `map`, which replaces `values[0]`, and then the rest of `values`. */
  fill(instance: object, map: Dictionary, values: readonly unknown[]): void {
    const { list, parent } = this;
    // The content is absent from what was written before the class had this parent.
    if (parent && values.length > 1) parent.restore(instance as never, values[1]);
    const rest = values.slice(parent ? 2 : 1);
    const hidden = rest.length === 0 ? undefined : this.hiddenNames(rest, asDictionary(values[0]));
    for (const key of Object.keys(map)) {
      if (list === undefined || list.has(key)) restoreField(instance, key, map[key], !hidden?.has(key));
    }
  }

  private hiddenNames([names, ...surplus]: readonly unknown[], stored: Dictionary): Set<unknown> {
    const isList = Array.isArray(names) && names.length > 0 && surplus.length === 0;
    // A format may have left a field that is `undefined` out of the map.
    const isField = (name: unknown): boolean =>
      typeof name === "string" && (Object.hasOwn(stored, name) || this.list?.has(name) === true);
    if (isList && names.every(isField)) return new Set(names);
    throw new TypeError("Expected only a map of fields: if the class has changed, read its old form with formerly");
  }
}

function withPrototype(type: () => void, prototype: object): new () => object {
  type.prototype = prototype;
  return type as unknown as new () => object;
}
