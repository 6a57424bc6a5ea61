import { classes } from "@shop/classes";
import type { Ledger } from "@shop/ledger";
import type { Orders } from "@shop/orders";
import { dial } from "freezethaw/ipc";
import type { Customers } from "./customers.ts";
import type { Supervisor } from "./supervisor.ts";

// Version 1 would drop an order's shipping, so those that read orders are upgraded before those that make them.
const SERVICES = ["ledger", "orders", "checkout-a", "checkout-b"] as const;
const STOCK = { cup: 1_000_000, kettle: 1_000_000, samovar: 5 };

/** Plays the day, and rejects if the totals do not agree at its end. */
export async function playDay(supervisor: Supervisor, customers: Customers): Promise<void> {
  const orders = dial<Orders>({ path: "orders.sock" }, { classes });
  const ledger = dial<Ledger>({ path: "ledger.sock" }, { classes });

  console.log("09:00 The shop opens");
  await Promise.all(SERVICES.map((name) => supervisor.start(name, "v1")));
  for (const [product, quantity] of Object.entries(STOCK)) {
    await orders.remote.restock({ id: `first ${product}s`, product, quantity });
  }
  customers.arrive(4);
  await customers.order(150);

  console.log("12:00 A rolling deploy, while customers go on buying. In version 2, an Order has shipping");
  for (const name of SERVICES) {
    await supervisor.stop(name, "SIGTERM");
    await supervisor.start(name, "v2");
  }
  await customers.order(100);

  console.log("15:00 The orders service gets a SIGKILL, with calls in progress");
  await supervisor.stop("orders", "SIGKILL");
  await supervisor.start("orders", "v2");
  await customers.order(100);

  console.log("18:00 The shop closes");
  await customers.leave();
  const { takings, position } = await orders.remote.report();
  const totals = { customers: customers.receipts, orders: takings, ledger: await ledger.remote.takingsAt(position) };
  await Promise.all([orders.close(), ledger.close(), ...SERVICES.map((name) => supervisor.stop(name, "SIGTERM"))]);

  for (const [name, total] of Object.entries(totals)) console.log(`  ${name.padEnd(9)} ${total}`);
  if (!Object.values(totals).every((total) => total.equals(takings))) throw new Error("The totals do not agree");
  console.log("The totals agree: no order was lost, and none was taken twice.");
}
