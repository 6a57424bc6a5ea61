import assert from "node:assert/strict";
import { Frozen, Registry } from "@freezethaw/types-serialiser";
import { Temporal } from "temporal-polyfill";
import { same } from "./checks.ts";
import { stable } from "./preserved.ts";

// The types and forms that version 0.1 does not have.

/** The types that every engine can make. */
export const NEWER = {
  "search parameters": new URLSearchParams("a=1&a=%C3%A9+%26&=&b"),
  "a DOMException": Object.assign(stable(new DOMException("late", "TimeoutError")), { request: 7 }),
  "boxed primitives": [Object(1.5), Object(Number.NaN), Object("text"), Object(false), Object(2n ** 70n)],
};

/** A stand-in for the engine's, which Node 20 lacks. */
export class SuppressedError extends Error {
  constructor(error, suppressed, message) {
    super(message);
    Object.defineProperties(this, { error: { value: error }, suppressed: { value: suppressed } });
  }
}
Object.defineProperty(SuppressedError.prototype, "name", { value: "SuppressedError" });

export const TEMPORAL = [
  Temporal.Instant.from("2024-02-29T12:00:00.123456789Z"),
  Temporal.ZonedDateTime.from("2024-10-27T02:30+01:00[Europe/Berlin]"),
  Temporal.PlainDate.from("2024-02-29[u-ca=gregory]"),
  Temporal.PlainDateTime.from("-000001-01-01T00:00:00.000000001"),
  Temporal.PlainTime.from("23:59:59.5"),
  Temporal.PlainYearMonth.from("2024-02"),
  Temporal.PlainMonthDay.from("02-29"),
  Temporal.Duration.from({ weeks: -1, milliseconds: -1500 }),
];

/** The globals under which the stored objects were written, and are read. */
export const NEWER_GLOBALS = { Temporal, SuppressedError, Float16Array: undefined };

const SUBCLASSES = [Array, Map, Set, Date].map(
  (Parent) =>
    class extends Parent {
      label = Parent.name;
    },
);

class Account {
  id = 1;
  constructor() {
    Object.defineProperty(this, "token", { value: "hidden" });
  }
}

export function objectClasses() {
  const classes = new Registry().register(Account, { fields: ["id", "token"] });
  for (const type of SUBCLASSES) classes.register(type, { name: `Labelled${new type().label}`, fields: true });
  return classes;
}

export function storedObjects() {
  const [Row, Index, Tags, Day] = SUBCLASSES;
  return {
    types: {
      ...NEWER,
      suppressed: stable(new SuppressedError(1, 2, "both")),
      halves: new Frozen("js/Float16Array", [Uint8Array.of(0, 0x3c)]),
    },
    temporal: TEMPORAL,
    byFields: [Row.of(1, 2), new Index([[1, 2]]), new Tags([1]), new Day(1001), new Account()],
  };
}

export function checkStoredObjects({ types, temporal, byFields }) {
  const expected = storedObjects();
  const spelt = (values) => values.map((value) => [value.constructor, String(value), value.milliseconds]);
  same(types, expected.types);
  assert.deepEqual(spelt(temporal), spelt(expected.temporal));
  assert.deepEqual([byFields, byFields.at(-1).token], [expected.byFields, "hidden"]);
}
