/** An object used as data. */
export type Dictionary = Record<string, unknown>;

const MAX_INDEX = 0xffff_fffe;

/** Whether objects with this prototype are plain data: it is `null`, or the `Object.prototype` of some realm. */
export function isPlainPrototype(prototype: object | null): boolean {
  if (prototype === Object.prototype || prototype === null) return true;
  // What is made here inherits from this realm's, which is quicker to ask than what it inherits from.
  return (
    !(prototype instanceof Object) &&
    Object.getPrototypeOf(prototype) === null &&
    Object.hasOwn(prototype, "isPrototypeOf")
  );
}

/**
 * Whether `object` neither has nor inherits `key`. For a string that was just read, `in` alone calls the runtime,
 * which doubles the time to fill a dictionary. After `hasOwn` it does not.
 */
export function lacks(object: object, key: string): boolean {
  return !Object.hasOwn(object, key) && !(key in object);
}

/** Makes `key` an own property, even where assignment would call a setter such as `__proto__` or be refused. */
export function setOwn(object: object, key: string, value: unknown, enumerable = true): void {
  if (enumerable && lacks(object, key)) (object as Dictionary)[key] = value;
  else Object.defineProperty(object, key, { value, enumerable, writable: true, configurable: true });
}

/**
 * Gives `target` the entries of a decoded map with text keys, whether the decoder made it an object or a Map.
 *
 * @throws TypeError for anything else.
 */
export function setAllOwn(target: object, map: unknown, enumerable = true): void {
  if (typeof map === "object" && map !== null && isPlainPrototype(Object.getPrototypeOf(map))) {
    for (const key of Object.keys(map)) setOwn(target, key, (map as Dictionary)[key], enumerable);
  } else if (map instanceof Map && [...map.keys()].every((key) => typeof key === "string")) {
    for (const [key, value] of map) setOwn(target, key, value, enumerable);
  } else throw new TypeError("Expected a map with text keys");
}

/**
 * Call before giving an object of `count` keys one that starts with a digit. For a lone index such as "1000",
 * V8 allocates an array that long: kilobytes for a few bytes of input. One huge index stops it for good.
 */
export function avoidSparseIndex(object: Dictionary, key: string, count: number): void {
  if (key.length > 4 || !(Number(key) > 16 * (count + 1)) || MAX_INDEX in object) return;
  object[MAX_INDEX] = undefined;
  delete object[MAX_INDEX];
}
