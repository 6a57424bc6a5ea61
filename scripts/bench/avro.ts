// avsc compiles a reader and a writer for each schema, and writes no names. So it shows how fast instances can travel.
import avro, { type Schema, type Type } from "avsc";
import { Money, Product } from "../support/shop.ts";
import type { Candidate } from "./comparison.ts";
import { Address, Customer, EVENT_FIELDS, EVENTS, Invoice, Line, Position, WORKLOADS } from "./instance-workloads.ts";

type Fields<Instance> = { [Key in keyof Instance]: Instance[Key] };

const { LogicalType } = avro.types;

/** Makes a logical type. Each is written out as a class of its own, as a user would, so that they share no call site. */
function logical(schema: object, type: new (schema: Schema, options?: object) => avro.types.LogicalType): Type {
  return avro.Type.forSchema({ ...schema, logicalType: "it" } as Schema, { logicalTypes: { it: type } });
}

function record(name: string, fields: Record<string, unknown>): object {
  return { type: "record", name, fields: Object.entries(fields).map(([name, type]) => ({ name, type })) };
}

function listOf(items: unknown): Type {
  return avro.Type.forSchema({ type: "array", items } as Schema);
}

/** An instance has its record's fields, so it is written as it is. */
abstract class InstanceType extends LogicalType {
  override _toValue(instance: object): object {
    return instance;
  }
}

const date = logical(
  { type: "long" },
  class extends LogicalType {
    override _fromValue(time: number): Date {
      return new Date(time);
    }
    override _toValue(value: unknown): number | undefined {
      return value instanceof Date ? value.getTime() : undefined;
    }
  },
);

const labels = logical(
  { type: "array", items: "string" },
  class extends LogicalType {
    override _fromValue(list: string[]): Set<string> {
      return new Set(list);
    }
    override _toValue(set: Set<string>): string[] {
      return [...set];
    }
  },
);

const money = logical(
  record("Money", { cents: "long", currency: "string" }),
  class extends InstanceType {
    override _fromValue({ cents, currency }: Fields<Money>): Money {
      return new Money(cents, currency);
    }
  },
);

const position = logical(
  record("Position", { latitude: "double", longitude: "double", altitude: "double" }),
  class extends InstanceType {
    override _fromValue({ latitude, longitude, altitude }: Fields<Position>): Position {
      return new Position(latitude, longitude, altitude);
    }
  },
);

const product = logical(
  record("Product", { sku: "string", title: "string", price: money, labels }),
  class extends InstanceType {
    override _fromValue({ sku, title, price, labels }: Fields<Product>): Product {
      return new Product(sku, title, price, labels);
    }
  },
);

const address = logical(
  record("Address", { street: "string", city: "string", zip: "string" }),
  class extends InstanceType {
    override _fromValue({ street, city, zip }: Fields<Address>): Address {
      return new Address(street, city, zip);
    }
  },
);

const customer = logical(
  record("Customer", { id: "long", name: "string", address, since: date, isActive: "boolean" }),
  class extends InstanceType {
    override _fromValue({ id, name, address, since, isActive }: Fields<Customer>): Customer {
      return new Customer(id, name, address, since, isActive);
    }
  },
);

const line = logical(
  record("Line", { sku: "string", count: "long", price: money, rebate: "double" }),
  class extends InstanceType {
    override _fromValue({ sku, count, price, rebate }: Fields<Line>): Line {
      return new Line(sku, count, price, rebate);
    }
  },
);

const invoice = logical(
  record("Invoice", {
    id: "long",
    customer,
    lines: listOf(line),
    total: money,
    issued: date,
    paid: ["null", date],
    state: "string",
    note: "string",
  }),
  class extends InstanceType {
    override _fromValue({ id, customer, lines, total, issued, paid, state, note }: Fields<Invoice>): Invoice {
      return new Invoice(id, customer, lines, total, issued, paid, state, note);
    }
  },
);

/** A union of the twenty events. It is wrapped, so that a branch is found by its name and not by trying each. */
function eventType(): Type {
  const types = { id: "long", actor: "string", at: date, amount: money, isFinal: "boolean", reason: "string" };
  const branches = EVENTS.map((type, i) =>
    avro.Type.forSchema(
      record(type.name, Object.fromEntries(Object.entries(types).slice(0, EVENT_FIELDS[i]))) as Schema,
    ),
  );
  const classes = new Map(branches.map((branch, i) => [branch, EVENTS[i]!]));
  const union = avro.Type.forSchema(branches as unknown as Schema, { wrapUnions: true });
  return logical(
    record("Event", { event: union }),
    class extends LogicalType {
      override _fromValue({ event }: { event: { unwrap(): Record<string, unknown> } }): object {
        const { id, actor, at, amount, isFinal, reason } = event.unwrap();
        const type = classes.get((event.constructor as unknown as { type: Type }).type)!;
        return Reflect.construct(type, [id, actor, at, amount, isFinal, reason]);
      }
      override _toValue(event: object): object {
        return { event: { [event.constructor.name]: event } };
      }
    },
  );
}

function candidate(type: Type): Candidate {
  return { encode: (value) => type.toBuffer(value), decode: (bytes) => type.fromBuffer(bytes as Buffer) };
}

export const AVSC: Candidate = {
  ...candidate(customer),
  byWorkload: {
    [WORKLOADS.small]: candidate(listOf(money)),
    [WORKLOADS.floats]: candidate(listOf(position)),
    [WORKLOADS.sets]: candidate(listOf(product)),
    [WORKLOADS.nested]: candidate(listOf(invoice)),
    [WORKLOADS.manyClasses]: candidate(listOf(eventType())),
  },
};
