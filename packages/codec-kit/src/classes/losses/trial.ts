import type { Freezable, Model } from "@freezethaw/types-serialiser";
import { isCollection } from "@freezethaw/types-serialiser/internal";
import { builtinKindOf } from "../../builtins/kinds.ts";
import { ownClassOf, setOwn } from "../../shapes/plain-objects.ts";
import { parentOf } from "../fields/builtin-parents.ts";
import { isOnlyParent, ownerOfInherited } from "../inherited-thaw.ts";
import type { Plan } from "../plan.ts";
import type { KnownClasses } from "../registries/known-classes.ts";

/**
 * Whether the instance would come back as its parent, because its class inherits `THAW`. Only a trial can tell, since
 * one `THAW` may pick a subclass from the values. If the trial throws, nothing is known, and the answer is no.
 */
export function thawsAsParent(instance: object, plan: Plan): boolean {
  const { prototype, declaration, known, model } = plan;
  const type = ownClassOf(prototype);
  const thaw = declaration ? declaration.thaw : (type as { THAW?: unknown } | undefined)?.THAW;
  const owner = type && typeof thaw === "function" ? ownerOfInherited(thaw, type) : undefined;
  if (owner === undefined || /\bnew\s+this\s*\(/.test(Function.prototype.toString.call(thaw))) return false;
  try {
    const values = plan.freeze(instance)!.map(copier(known, model));
    return isOnlyParent(Reflect.apply(thaw as () => unknown, type, [model, ...values]), owner, prototype);
  } catch {
    return false;
  }
}

/**
 * A function that copies the values for a trial. `THAW` may change them, as when a tree node sets its children's
 * `parent`.
 */
function copier(known: KnownClasses, model: Model): (value: unknown) => unknown {
  const copies = new Map<unknown, unknown>();
  return function copy(value: unknown): unknown {
    if (typeof value !== "object" || value === null) return value;
    if (copies.has(value)) return copies.get(value);
    const prototype: object | null = Object.getPrototypeOf(value);
    const derived: object = Object.create(prototype);
    const parent = isCollection(derived) ? parentOf(derived) : undefined;
    let result = parent ? parent.create(prototype!) : derived;
    copies.set(value, result);
    const { freeze, thaw, type } = known.byPrototype.get(prototype!) ?? {};
    if (thaw) {
      // Only an object's hooks can copy its private state.
      const values = freeze ? freeze(value, model) : (value as Freezable).FREEZE(model);
      result = thaw.call(type, model, ...(values as unknown[]).map(copy)) as object;
    } else if (parent || builtinKindOf(value) === undefined) {
      const content = parent?.save(value as never, {});
      parent?.restore(result as never, Array.isArray(content) ? content.map(copy) : content);
      for (const [key, member] of Object.entries(value)) setOwn(result, key, copy(member));
    } else {
      // Of the other built-in types, a constructor is likely to change only bytes.
      result = ArrayBuffer.isView(value) ? structuredClone(value) : value;
    }
    copies.set(value, result);
    return result;
  };
}
