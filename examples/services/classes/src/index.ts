// Every class that leaves a process is in this package, so one Registry and one sample test cover them all.
import { Registry } from "freezethaw";
import { z } from "zod";
import { Order, orderSchema } from "#order";
import { OutOfStock } from "./errors.ts";
import { Opened, Ordered, Restocked, ShopEvent } from "./events.ts";
import { Money } from "./money.ts";
import { Account, OrderBook, Takings } from "./snapshots.ts";

export { Account, Money, Opened, Order, OrderBook, Ordered, OutOfStock, Restocked, ShopEvent, Takings };

// These names are what is stored and sent. Perl takes them for the names of its packages.
export const classes = new Registry()
  .register(Money, { name: "Shop::Money", schema: z.tuple([z.int()]) })
  .register(Order, { name: "Shop::Order", fields: true, schema: orderSchema })
  .register(OutOfStock, { name: "Shop::OutOfStock", fields: true })
  .register(Opened, { name: "Shop::Opened" })
  .register(Restocked, { name: "Shop::Restocked" })
  .register(Ordered, { name: "Shop::Ordered" })
  .register(Takings, { name: "Shop::Takings", fields: true })
  .register(Account, { name: "Shop::Account", fields: true })
  // `fields` alone runs no constructor, and without one the book would lack its #private method.
  .register(OrderBook, { name: "Shop::OrderBook", fields: true, create: () => new OrderBook() });
