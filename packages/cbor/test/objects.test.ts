import { decode, diagnose, encode, fromDiagnostic, tag } from "@freezethaw/cbor";
import { Frozen, Registry } from "@freezethaw/types-serialiser";
import { describe, expect, it } from "vitest";
import { failure, same } from "../../../test/support/checks.ts";
import { Point } from "../../../test/support/classes.ts";

const shown = (value, options) => diagnose(encode(value, options));

describe("precedence", () => {
  class Both extends Date {
    TO_CBOR() {
      return new Point(1, 2);
    }
    FREEZE() {
      return [];
    }
  }
  class Stamp extends Date {
    FREEZE(model) {
      return [model];
    }
  }
  class Row extends Array {
    FREEZE() {
      return [this.length];
    }
  }

  it.each([
    ["TO_CBOR before FREEZE", new Both(0), {}, '26(["Point", 1, 2])'],
    ["FREEZE before a built-in type", new Stamp(0), {}, '26(["Stamp", "CBOR"])'],
    ["a built-in type where FREEZE is forbidden", new Stamp(0), { forbidObjects: true }, "1(0)"],
    ["hooks on a subclass of Array", Row.of(7), {}, '26(["Row", 1])'],
    ["a subclass of Array without hooks as an array", class extends Array {}.of(7), {}, "[7]"],
    ["no hooks on plain data", { FREEZE: 1, TO_CBOR: 2 }, {}, '{"FREEZE": 1, "TO_CBOR": 2}'],
  ])("has %s", (_name, value, options, text) => expect(shown(value, options)).toBe(text));

  it("never writes an instance as a map", () => {
    class Cart {
      toJSON() {
        return 1;
      }
    }
    expect(failure(() => encode({ users: [0, 1, 2, { cart: new Cart() }] }))).toMatchObject({
      code: "UNSUPPORTED",
      path: ["users", 3, "cart"],
      message: "Cannot encode Cart at users[3].cart: give it a FREEZE or TO_CBOR method, or register it",
    });
  });

  it("stops a TO_CBOR that never ends", () => {
    class Itself {
      TO_CBOR() {
        return this;
      }
    }
    class Another {
      TO_CBOR() {
        return new Another();
      }
    }
    expect(failure(() => encode(new Itself())).code).toBe("CYCLE");
    expect(failure(() => encode(new Itself(), { allowSharing: true })).code).toBe("CYCLE");
    expect(failure(() => encode(new Another())).code).toBe("LIMIT");
  });
});

describe("tags 26 and 27", () => {
  const classes = new Registry().register(Point, { name: "My::Point" });

  it.each([
    ['26(["My::Point", 1, 2])', new Point(1, 2)],
    ["26(['My::Point', 1, 2])", new Point(1, 2)],
    ['26([_ "My::Point", 1, 2])', new Point(1, 2)],
    ['26(28(["My::Point", 1, 2]))', new Point(1, 2)],
    ['27(["My::Point", 1, 2])', new Point(1, 2)],
    ['27(["Other", 1])', tag(27, ["Other", 1])],
    ["27(1)", tag(27, 1)],
  ])("read %s", (text, value) => same(decode(fromDiagnostic(text), { classes }), value));

  it("keep an unknown class on request, and write it back", () => {
    const bytes = fromDiagnostic('[26(["Gone", 1, 26(["My::Point", 1, 2])])]');
    expect(failure(() => decode(bytes, { classes }))).toMatchObject({ code: "UNKNOWN_CLASS", offset: 1 });
    const kept = decode(bytes, { classes, unknownClass: "keep" });
    same(kept, [new Frozen("Gone", [1, new Point(1, 2)])]);
    expect(encode(kept, { classes })).toEqual(bytes);
  });
});

it("follows a hook that one instance or one Date has, after many that had none", () => {
  const hooked = (object, hook) => Object.assign(object, { [hook]: () => ["own"] });
  const value = [
    new Point(1, 2),
    new Date(0),
    hooked(new Point(), "TO_CBOR"),
    hooked(new Date(0), "TO_CBOR"),
    hooked(new Date(0), "FREEZE"),
  ];
  expect(shown(value)).toBe('[26(["Point", 1, 2]), 1(0), ["own"], ["own"], 26(["Date", "own"])]');
  const classes = new Registry().register(Date, { name: "When", freeze: (date) => [date.getTime()] });
  expect(shown(new Date(5), { classes })).toBe('26(["When", 5])');
});
