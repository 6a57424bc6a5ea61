const CAPACITY = 6;

interface Entry<Key, Value> {
  readonly key: Key;
  readonly value: Value;
  readonly earlier: Entry<Key, Value> | undefined;
}

/**
 * What was found out about the first few classes of one item. Most items have no more, and comparing a few
 * addresses takes a third of the time that a Map does.
 */
export class Memo<Key, Value> {
  private latest: Entry<Key, Value> | undefined = undefined;
  private count = 0;

  get(key: Key): Value | undefined {
    let entry = this.latest;
    while (entry !== undefined && entry.key !== key) entry = entry.earlier;
    return entry?.value;
  }

  /** Keeps `value` if there is room, and returns it. */
  add(key: Key, value: Value): Value {
    if (this.count++ < CAPACITY) this.latest = { key, value, earlier: this.latest };
    return value;
  }

  clear(): void {
    this.latest = undefined;
    this.count = 0;
  }
}
