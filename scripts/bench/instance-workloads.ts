import type { Model } from "freezethaw";
import { Random } from "../support/random.ts";
import { Money, Product } from "../support/shop.ts";
import type { Workload } from "./comparison.ts";

// Classes of two to eight values, as a service has them. Each can travel by its hooks or by its fields.

export interface ClassWithHooks {
  new (...values: never[]): { FREEZE(): unknown[] };
  THAW(model: Model, ...values: never[]): object;
}

export class Position {
  constructor(
    readonly latitude: number,
    readonly longitude: number,
    readonly altitude: number,
  ) {}

  FREEZE(): unknown[] {
    return [this.latitude, this.longitude, this.altitude];
  }

  static THAW(_model: Model, latitude: number, longitude: number, altitude: number): Position {
    return new Position(latitude, longitude, altitude);
  }
}

export class Address {
  constructor(
    readonly street: string,
    readonly city: string,
    readonly zip: string,
  ) {}

  FREEZE(): unknown[] {
    return [this.street, this.city, this.zip];
  }

  static THAW(_model: Model, street: string, city: string, zip: string): Address {
    return new Address(street, city, zip);
  }
}

export class Customer {
  constructor(
    readonly id: number,
    readonly name: string,
    readonly address: Address,
    readonly since: Date,
    readonly isActive: boolean,
  ) {}

  FREEZE(): unknown[] {
    return [this.id, this.name, this.address, this.since, this.isActive];
  }

  static THAW(_model: Model, id: number, name: string, address: Address, since: Date, isActive: boolean): Customer {
    return new Customer(id, name, address, since, isActive);
  }
}

export class Line {
  constructor(
    readonly sku: string,
    readonly count: number,
    readonly price: Money,
    readonly rebate: number,
  ) {}

  FREEZE(): unknown[] {
    return [this.sku, this.count, this.price, this.rebate];
  }

  static THAW(_model: Model, sku: string, count: number, price: Money, rebate: number): Line {
    return new Line(sku, count, price, rebate);
  }
}

export class Invoice {
  constructor(
    readonly id: number,
    readonly customer: Customer,
    readonly lines: Line[],
    readonly total: Money,
    readonly issued: Date,
    readonly paid: Date | null,
    readonly state: string,
    readonly note: string,
  ) {}

  FREEZE(): unknown[] {
    return [this.id, this.customer, this.lines, this.total, this.issued, this.paid, this.state, this.note];
  }

  static THAW(
    _model: Model,
    id: number,
    customer: Customer,
    lines: Line[],
    total: Money,
    issued: Date,
    paid: Date | null,
    state: string,
    note: string,
  ): Invoice {
    return new Invoice(id, customer, lines, total, issued, paid, state, note);
  }
}

const EVENT_NAMES =
  "Opened Closed Paid Refunded Shipped Returned Rated Viewed Added Removed Renamed Merged Split Locked Unlocked Invited Joined Left Flagged Cleared".split(
    " ",
  );

/** How many fields each event has. */
export const EVENT_FIELDS: readonly number[] = EVENT_NAMES.map((_, i) => 2 + (i % 5));

/**
 * Twenty classes, each compiled from its own source. Classes from one factory would share code, as real ones do not.
 */
export const EVENTS: readonly ClassWithHooks[] = await Promise.all(
  EVENT_NAMES.map(async (name, i) => {
    const fields = ["id", "actor", "at", "amount", "isFinal", "reason"].slice(0, EVENT_FIELDS[i]);
    const source = `export default class Order${name} {
      constructor(${fields}) { ${fields.map((field) => `this.${field} = ${field};`).join(" ")} }
      FREEZE() { return [${fields.map((field) => `this.${field}`)}]; }
      static THAW(_model, ${fields}) { return new Order${name}(${fields}); }
    }`;
    return (await import(`data:text/javascript,${encodeURIComponent(source)}`)).default;
  }),
);

export const SHOP_CLASSES: readonly ClassWithHooks[] = [Invoice, Line, Customer, Address, Position, Product, Money];

export const WORKLOADS = {
  small: "small instances",
  floats: "three floats each",
  sets: "products with Sets",
  nested: "nested, with Dates",
  manyClasses: "twenty classes",
  single: "one to a message",
} as const;

export function instances(): Workload[] {
  const random = new Random(8);
  // Each string passes through JSON, so that V8 stores it flat, as it does a string from a parser or a database.
  const words = (count: number): string => JSON.parse(JSON.stringify(random.words(count)));
  const date = (): Date => new Date(1.7e12 + random.integer(0, 1e10));
  const price = (): Money => new Money(random.integer(100, 99_999), random.oneOf(["EUR", "USD"]));
  const position = (): Position =>
    new Position(random.fraction() * 90, random.fraction() * 180, random.fraction() * 900);
  const product = (): Product => new Product(words(1), words(3), price(), new Set([words(1)]));
  const address = (): Address => new Address(words(2), words(1), String(random.integer(1e4, 99_999)));
  const customer = (): Customer =>
    new Customer(random.integer(1, 5e6), words(2), address(), date(), random.fraction() < 0.8);
  const line = (): Line => new Line(words(1), random.integer(1, 9), price(), random.integer(0, 30) / 100);
  const invoice = (id: number): Invoice => {
    const paid = random.fraction() < 0.5 ? date() : null;
    return new Invoice(
      id,
      customer(),
      random.list(random.integer(1, 4), line),
      price(),
      date(),
      paid,
      paid ? "paid" : "open",
      words(3),
    );
  };
  const event = (id: number): object =>
    Reflect.construct(random.oneOf(EVENTS), [id, words(1), date(), price(), random.fraction() < 0.5, words(2)]);
  return [
    { name: WORKLOADS.small, values: [random.list(10_000, price)] },
    { name: WORKLOADS.sets, values: [random.list(3000, product)] },
    { name: WORKLOADS.nested, values: [random.list(1000, invoice)] },
    { name: WORKLOADS.manyClasses, values: [random.list(5000, event)] },
    { name: WORKLOADS.single, values: random.list(200, customer) },
    { name: WORKLOADS.floats, values: [random.list(10_000, position)] },
  ];
}
