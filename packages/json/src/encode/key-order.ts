import { unitAt } from "@freezethaw/codec-kit/text";

/** Up to this many keys, an insertion sort beats the engine's, which allocates. */
const MAX_INSERTED = 24;

/** Whether `a` sorts before `b`: by code point, or for RFC 8785 by UTF-16 code unit. */
export function precedes(a: string, b: string, form: true | "jcs"): boolean {
  const shorter = Math.min(a.length, b.length);
  for (let i = 0; i < shorter; i++) {
    const x = unitAt(a, i);
    const y = unitAt(b, i);
    if (x !== y) return form === "jcs" ? x < y : rank(x) < rank(y);
  }
  return a.length < b.length;
}

/** A surrogate is part of a code point beyond every other unit's. */
function rank(unit: number): number {
  return (unit & 0xf800) === 0xd800 ? unit + 0x10000 : unit;
}

/** Sorts distinct keys in place. */
export function sortKeys(keys: string[], form: true | "jcs"): void {
  if (keys.length > MAX_INSERTED) {
    keys.sort(form === "jcs" ? undefined : byCodePoint);
    return;
  }
  for (let i = 1; i < keys.length; i++) {
    const key = keys[i]!;
    let at = i;
    for (; at > 0 && precedes(key, keys[at - 1]!, form); at--) keys[at] = keys[at - 1]!;
    keys[at] = key;
  }
}

function byCodePoint(a: string, b: string): number {
  return precedes(a, b, true) ? -1 : 1;
}
