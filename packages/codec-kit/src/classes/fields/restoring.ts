import { isDomExceptionPrototype } from "../../builtins/error-state.ts";
import { isPlainPrototype, lacks, setOwn } from "../../shapes/plain-objects.ts";

// How a stored field meets what its class has now.

/** A stored field never hides a getter or a method: a setter is called, and otherwise the field is skipped. */
export function restoreField(instance: object, key: string, value: unknown, isEnumerable: boolean): void {
  const member = lacks(instance, key) ? undefined : declaredMemberOf(instance, key);
  if (member?.set) member.set.call(instance, value);
  else if (!isCode(member)) setOwn(instance, key, value, isEnumerable);
}

/** A function that the constructor has put in a field is a default value, unless it is a method that it has bound. */
function declaredMemberOf(instance: object, key: string): PropertyDescriptor | undefined {
  const isDefault = typeof Object.getOwnPropertyDescriptor(instance, key)?.value === "function";
  return memberOf(isDefault ? Object.getPrototypeOf(instance) : instance, key);
}

export function isCode(member: PropertyDescriptor | undefined): boolean {
  return (member?.get ?? member?.set) !== undefined || typeof member?.value === "function";
}

/**
 * What an object or its classes have under `key`. What every object has does not count, so that `__proto__` and
 * `constructor` are ordinary fields. Nor do the getters of DOMException, which work on no instance that is made here.
 */
export function memberOf(object: object, key: string): PropertyDescriptor | undefined {
  if (key === "constructor") return undefined;
  for (
    let link = object;
    !isPlainPrototype(link) && !isDomExceptionPrototype(link);
    link = Object.getPrototypeOf(link)
  ) {
    const member = Object.getOwnPropertyDescriptor(link, key);
    if (member !== undefined) return member;
  }
  return undefined;
}
