// Each change in docs/changing.md, done rightly and wrongly. The same table runs under Vitest, Jest and node:test.
import assert = require("node:assert/strict");
import fs = require("node:fs");
import os = require("node:os");
import path = require("node:path");

type Freezethaw = typeof import("freezethaw") & typeof import("freezethaw/testing") & Pick<typeof import("zod"), "z">;
type Options = import("freezethaw").ClassOptions;
type Fields = Record<string, unknown>;

/** One version of a program: its sample, which is named `order`, and its classes. */
interface Version {
  readonly sample: unknown;
  readonly classes: import("freezethaw").Registry;
}

/** A change, and what the message must say if it was done wrongly. */
type Change = readonly [title: string, before: Version, after: Version, ...says: string[]];

function changesWith({ Registry, z }: Freezethaw): Change[] {
  /** A class with #private state, which hooks write in the order of `state`. THAW fills in `defaults`. */
  function hooks(state: Fields, options: Options = {}, defaults: unknown[] = []): Version {
    class Order {
      readonly #values: unknown[];
      constructor(values: unknown[]) {
        this.#values = values;
      }
      static {
        for (const [i, key] of Object.keys(state).entries()) {
          Object.defineProperty(this.prototype, key, {
            get(this: Order) {
              return this.#values[i];
            },
          });
        }
      }
      FREEZE(): unknown[] {
        return Object.values(state).map((value, i) => (value === null ? null : this.#values[i]));
      }
      static THAW(_model: string, ...values: unknown[]): Order {
        return new this(Object.keys(state).map((_, i) => values[i] ?? defaults[i]));
      }
    }
    return { sample: new Order(Object.values(state)), classes: registered(Order, options) };
  }

  /** A class that is written as its fields. */
  function fields(state: Fields, options: Options = {}): Version {
    class Order {}
    return { sample: Object.assign(new Order(), state), classes: registered(Order, { fields: true, ...options }) };
  }

  /** In these versions, `create` and the functions of `formerly` give the fields or the values of an instance. */
  function registered(type: new (values: unknown[]) => object, options: Options): Version["classes"] {
    const make = (made: unknown): object => (Array.isArray(made) ? new type(made) : Object.assign(new type([]), made));
    const { create, formerly } = options;
    const all: Options = { name: "Order", ...options };
    if (create) all.create = () => make(create());
    if (formerly && "Order" in formerly)
      all.formerly = { Order: (...args) => make((formerly.Order as Convert)(...args)) };
    return new Registry().register(type, all);
  }
  type Convert = (model: string, ...values: unknown[]) => object;
  const converting = (Order: Convert): Options => ({ name: "Order/2", formerly: { Order } });

  /** A base class, and a subclass that inherits its hooks unless it has `own`. */
  function family(thaw: "this" | "parent", adds?: "state" | "state and hooks"): Version {
    class Order {
      constructor(readonly id: number) {}
      FREEZE(): unknown[] {
        return [this.id];
      }
      static THAW(_model: string, id: number, ..._rest: unknown[]): Order {
        return Reflect.construct(thaw === "this" ? this : Order, [id]);
      }
    }
    class Rush extends Order {
      #fee = 0;
      get fee(): number {
        return this.#fee;
      }
      charge(fee: number): this {
        this.#fee = fee;
        return this;
      }
    }
    class Express extends Rush {
      override FREEZE(): unknown[] {
        return [...super.FREEZE(), this.fee];
      }
      static override THAW(_model: string, id: number, fee: unknown): Express {
        return new this(id).charge(fee as number);
      }
    }
    const type = adds === "state and hooks" ? Express : Rush;
    return {
      sample: [new Order(1), new type(2).charge(adds ? 5 : 0)],
      classes: new Registry().register(Order).register(type),
    };
  }

  const OLD = { id: 7, qty: 2 };
  const [id, qty] = [z.number(), z.number()];
  const withDefault = z.object({ id, qty, note: z.string().default("none") });
  const renaming = z.preprocess(
    (it) => ({ quantity: (it as Fields).qty, ...(it as Fields) }),
    z.object({ id, quantity: qty }),
  );
  const ADDED = { ...OLD, note: "none" };
  const RENAMED = { id: 7, quantity: 2 };
  const ADDRESSES = { from: { city: "Oslo" }, to: { city: "Rome" } };

  const withHooks: [string, Version, ...string[]][] = [
    ["nothing changes", hooks(OLD)],
    ["a value is appended, with a default", hooks(ADDED, {}, [0, 0, "none"])],
    [
      "a value is appended, with no default",
      hooks(ADDED),
      'order.note (value 2 of Order) loads as undefined, but the sample has "none"',
      "Give it a default in THAW",
    ],
    [
      "the sample lacks a new value's default",
      hooks({ ...OLD, note: "gift" }, {}, [0, 0, "none"]),
      'loads as "none", but the sample has "gift"',
      "must have the default too",
    ],
    [
      "a value is inserted",
      hooks({ id: 7, note: "none", qty: 2 }, {}, [0, "none"]),
      "order.note (value 1 of Order) loads as 2",
      "changed places",
    ],
    ["a value is removed, and keeps its position", hooks({ id: null, qty: 2 })],
    [
      "a value is removed, with its position",
      hooks({ qty: 2 }),
      "order.qty (value 0 of Order) loads as 7, but the sample has 2",
      "write null where one is gone",
    ],
    ["a value is renamed", hooks(RENAMED)],
    [
      "two values change places",
      hooks({ qty: 2, id: 7 }),
      "order.qty (value 0 of Order) loads as 7",
      "order.id (value 1 of Order) loads as 2",
      "changed places",
    ],
    ["the class is renamed, with formerly", hooks(OLD, { name: "Purchase", formerly: ["Order"] })],
    [
      "the class is renamed, without formerly",
      hooks(OLD, { name: "Purchase" }),
      'order loads as the unknown class "Order"',
      'formerly: ["Order"]',
    ],
    [
      "a meaning changes, under a new name",
      hooks(
        { id: 7, qty: 24 },
        converting((_, i, n) => [i, 12 * Number(n)]),
      ),
    ],
    [
      "a meaning changes, under the old name",
      hooks({ id: 7, qty: 24 }),
      "loads as 2, but the sample has 24",
      'formerly: { "Order": (model',
    ],
    [
      "a meaning changes, and is converted wrongly",
      hooks(
        { id: 7, qty: 24 },
        converting((_, i, n) => [i, n]),
      ),
      "loads as 2",
      'function that formerly has for "Order"',
    ],
    [
      "it moves to fields, under a new name",
      fields(
        OLD,
        converting((_, id, qty) => ({ id, qty })),
      ),
    ],
    ["it moves to fields, under the old name", fields(OLD), "order cannot be loaded", "formerly"],
  ];
  const withFields: [string, Version, ...string[]][] = [
    ["nothing changes", fields(OLD)],
    ["two fields change places", fields({ qty: 2, id: 7 })],
    ["a field is added, with a default in the schema", fields(ADDED, { schema: withDefault })],
    ["a field is added, with a default from create", fields(ADDED, { create: () => ({ note: "none" }) })],
    ["an optional field is added", fields({ ...OLD, note: undefined })],
    [
      "a field is added, with no default",
      fields(ADDED),
      'order.note is missing, but the sample has "none"',
      "default in the class's schema",
    ],
    [
      "a field is added, which the schema requires",
      fields(ADDED, { schema: z.object({ id, qty, note: z.string() }) }),
      'the schema of "Order" refuses it (note: ',
      "give a new field a default",
    ],
    [
      "the sample lacks a new field's default",
      fields({ ...OLD, note: "gift" }, { schema: withDefault }),
      'order.note loads as "none"',
      "must have the default too",
    ],
    [
      "a field is added, which the schema strips",
      fields(ADDED, { schema: z.object({ id, qty }) }),
      "as it is written today",
      "order.note is missing",
      "keep this field",
    ],
    ["a field is removed from the list", fields({ id: 7 }, { fields: ["id"] })],
    ["a field is removed from the schema", fields({ id: 7 }, { schema: z.object({ id }) })],
    [
      "a field is removed, and still restored",
      fields({ id: 7 }),
      "order.qty loads as 2, but the sample has nothing there",
      "leaves it out",
    ],
    ["a field is renamed, and converted", fields(RENAMED, { schema: renaming })],
    [
      "a field is renamed",
      fields(RENAMED),
      "order.quantity is missing, but the sample has 2",
      '"qty" of Order seems to have been renamed "quantity"',
      "quantity: stored.qty",
    ],
    [
      "a field is renamed in the list",
      fields(RENAMED, { fields: ["id", "quantity"] }),
      "order.quantity is missing",
      "quantity: stored.qty",
    ],
    [
      "a field is renamed, and given a default",
      fields(RENAMED, { schema: z.object({ id, quantity: qty.default(1) }) }),
      "order.quantity loads as 1",
      "quantity: stored.qty",
    ],
    ["the class is renamed, with formerly", fields(OLD, { name: "Purchase", formerly: ["Order"] })],
    [
      "the class is renamed, without formerly",
      fields(OLD, { name: "Purchase" }),
      'the unknown class "Order"',
      'formerly: ["Order"]',
    ],
    [
      "a meaning changes, under a new name",
      fields(
        { id: 7, qty: "2" },
        converting((_, old) => ({ id: 7, qty: String((old as Fields).qty) })),
      ),
    ],
    [
      "a meaning changes, under the old name",
      fields({ id: 7, qty: "2" }),
      'order.qty loads as 2, but the sample has "2"',
      "a new name",
    ],
    [
      "it moves to hooks, under a new name",
      hooks(
        OLD,
        converting((_, old) => Object.values(old as Fields)),
      ),
    ],
    [
      "it moves to hooks, under the old name",
      hooks(OLD),
      "order.id (value 0 of Order) loads as { id: 7, qty: 2 }",
      "was stored with fields, and now has hooks",
    ],
  ];
  const nothing = { sample: undefined, classes: new Registry() };
  return [
    ...withHooks.map(([title, ...rest]): Change => [`with hooks, ${title}`, hooks(OLD), ...rest]),
    ...withFields.map(([title, ...rest]): Change => [`with fields, ${title}`, fields(OLD), ...rest]),
    [
      "two objects change places",
      hooks(ADDRESSES),
      hooks({ to: ADDRESSES.to, from: ADDRESSES.from }),
      'order.to.city loads as "Oslo"',
      "changed places",
    ],
    ["a subclass inherits a THAW that says new this", family("this"), family("this")],
    [
      "a subclass inherits a THAW that makes the parent",
      family("this"),
      family("parent"),
      "order[1] (Rush) cannot be written",
      "new this(...)",
    ],
    ["a subclass adds state, and hooks", nothing, family("this", "state and hooks")],
    [
      "a subclass adds state, and inherits its hooks",
      nothing,
      family("this", "state"),
      "order[1].fee loads as 0, but the sample has 5",
      "a FREEZE and a THAW of its own",
    ],
  ];
}

/** Declares a test for each change. They must run where CI is not set. */
function testChanges(test: (title: string, body: () => Promise<void>) => unknown, freezethaw: Freezethaw): void {
  for (const [title, before, after, ...says] of changesWith(freezethaw)) {
    test(`${says.length > 0 ? "rejects" : "passes"} when ${title}`, async () => {
      const folder = fs.mkdtempSync(path.join(os.tmpdir(), "freezethaw-samples-"));
      const check = ({ sample, classes }: Version): Promise<void> =>
        freezethaw.checkSamples(folder, sample ? { order: sample } : {}, { classes });
      const texts = (): string[] =>
        fs.readdirSync(folder).map((name) => fs.readFileSync(path.join(folder, name), "utf8"));
      try {
        await check(before);
        const old = texts();
        if (says.length === 0) await check(after);
        else {
          await assert.rejects(check(after), ({ message }: Error) => {
            for (const text of ['Sample "order"', ...says])
              assert.ok(message.includes(text), `No ${text} in: ${message}`);
            return true;
          });
          assert.equal(texts().length, old.length);
        }
        assert.ok(old.every((text) => texts().includes(text)));
      } finally {
        fs.rmSync(folder, { recursive: true });
      }
    });
  }
}

export = testChanges;
