import { test } from "node:test";
import { checkSamples } from "freezethaw/testing";
import { Account, classes, Money, Opened, Order, OrderBook, Ordered, OutOfStock, Restocked } from "./index.ts";

const restocked = new Restocked({ id: "r1", product: "cup", quantity: 12 });
const ordered = new Ordered({ id: "o1", order: new Order("o1", "cup", 2, new Money(450)) });

const [account, book] = [new Account(), new OrderBook()];
account.apply(ordered, "first");
book.apply(restocked, "first");
book.apply(ordered, "second");

const samples = {
  opened: new Opened({ id: "s1" }),
  restocked,
  // The folder has two forms of this one. Version 1 wrote the form without shipping, which must still load.
  ordered,
  shipped: new Order("o2", "kettle", 3, new Money(2499), new Money(395)),
  error: new OutOfStock("samovar", 1),
  account,
  book,
};

test("old data still loads", () => checkSamples(new URL("../samples", import.meta.url), samples, { classes }));
