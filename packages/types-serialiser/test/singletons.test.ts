import { inspect } from "node:util";
import {
  asBool,
  BooleanValue,
  ERROR,
  ErrorValue,
  FALSE,
  isBool,
  isError,
  isFalse,
  isTrue,
  TRUE,
} from "@freezethaw/types-serialiser";
import { expect, it } from "vitest";

it("has booleans that act as 1 and 0", () => {
  expect([TRUE + 1, FALSE + 1, `${TRUE}${FALSE}`, JSON.stringify([TRUE, FALSE])]).toEqual([2, 1, "10", "[true,false]"]);
  // biome-ignore lint/suspicious/noDoubleEquals: loose equality is what is tested
  expect([TRUE == 1, FALSE == 0, TRUE == FALSE]).toEqual([true, true, false]);
});

it("has an ERROR that can be logged, but not used", () => {
  for (const use of [() => ERROR + 1, () => `${ERROR}`, () => Number(ERROR), () => asBool(ERROR)])
    expect(use).toThrow(TypeError);
  expect(inspect([TRUE, FALSE, ERROR])).toBe("[ TRUE, FALSE, ERROR ]");
});

it("keeps them frozen, and alone of their classes", () => {
  expect([TRUE, FALSE, ERROR].every(Object.isFrozen)).toBe(true);
  expect([TRUE instanceof BooleanValue, ERROR instanceof ErrorValue, ERROR instanceof BooleanValue]).toEqual([
    true,
    true,
    false,
  ]);
  expect(() => new BooleanValue(true)).toThrow(TypeError);
  expect(() => new ErrorValue()).toThrow(TypeError);
});

it.each([
  [TRUE, [isBool, isTrue]],
  [true, [isBool, isTrue]],
  [FALSE, [isBool, isFalse]],
  [false, [isBool, isFalse]],
  [ERROR, [isError]],
  ...[1, 0, "", "true", null, undefined, Object(true), { value: true }, new Error()].map((value) => [value, []]),
])("tells what case %# is", (value, accepting) => {
  expect([isBool, isTrue, isFalse, isError].filter((predicate) => predicate(value))).toEqual(accepting);
});

it("turns any value into a singleton", () => {
  for (const value of [1, "0", [], true, TRUE]) expect(asBool(value)).toBe(TRUE);
  for (const value of [0, "", null, undefined, false, FALSE]) expect(asBool(value)).toBe(FALSE);
});
