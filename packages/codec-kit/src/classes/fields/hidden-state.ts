import type { Class } from "@freezethaw/types-serialiser";
import type { Declaration } from "@freezethaw/types-serialiser/internal";
import { globalClass } from "../../builtins/kinds.ts";
import { isNative, isPlainPrototype, ownClassOf } from "../../shapes/plain-objects.ts";
import { ownNameOf } from "../class-names.ts";
import { parentOf } from "./builtin-parents.ts";
import { declaresPrivate } from "./class-source.ts";

// Whether a class keeps state that its fields do not show. This is checked once for each class.

/** Whether an instance that is rebuilt from these fields would lack some of its state, or be broken. */
export function hidesState({ type, fields, create }: Declaration): boolean {
  // With `create` and a list of fields, the user has chosen what is written, and the constructor makes the rest.
  if (create && fields !== true) return false;
  return hasHiddenState(type.prototype, create !== undefined);
}

/** Whether a class or a parent of it has private or native state. Private methods count unless `isConstructed`. */
export function hasHiddenState(prototype: object, isConstructed: boolean): boolean {
  for (let current = prototype; !isPlainPrototype(current); current = Object.getPrototypeOf(current)) {
    const type = ownClassOf(current);
    if (type === undefined) continue;
    if (isNative(type) || isPlatformClass(type) || isTemporal(current)) return !hasKnownContent(current);
    if (declaresPrivate(Function.prototype.toString.call(type), isConstructed)) return true;
  }
  return false;
}

/**
 * Node writes some of its classes in JavaScript. They are recognised as globals that are not enumerable, unlike a
 * script's.
 */
function isPlatformClass(type: Class): boolean {
  const name = ownNameOf(type.prototype ?? {});
  return Object.getOwnPropertyDescriptor(globalThis, name)?.enumerable === false && globalClass(name) === type;
}

/** A polyfill's class is not a global, and has no fields either. */
function isTemporal(prototype: object): boolean {
  return /^Temporal\./.test(String(Object.getOwnPropertyDescriptor(prototype, Symbol.toStringTag)?.value));
}

function hasKnownContent(prototype: object): boolean {
  return parentOf(Object.create(prototype)) !== undefined;
}
