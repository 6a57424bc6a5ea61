// Takes each order exactly once. Its state is the last snapshot, and the events in the log after that.
// It decides from what it has in memory, so only one such process may run in a folder at a time.
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { classes, Opened, Order, OrderBook, Ordered, OutOfStock, Restocked, ShopEvent } from "@shop/classes";
import { listen, rpc, validated } from "freezethaw/ipc";
import { load, openLog, save } from "freezethaw/store";
import { z } from "zod";

const SNAPSHOT = "orders.cbor";
const EVENTS_PER_SNAPSHOT = 100;

const log = await openLog("events.cbor.gz", { classes, schema: ShopEvent, sync: true });
const book = existsSync(SNAPSHOT) ? await load(SNAPSHOT, { classes, schema: OrderBook }) : new OrderBook();

// A kill can leave the last record torn, or whole but not yet on the disk. Appending mends both, so it comes first.
await log.append(new Opened({ id: randomUUID() }));
const saved = book.takings.orders;
for await (const { value, position } of log.read({ after: book.position })) book.apply(value, position);
console.log(`has ${saved} orders from its snapshot, and ${book.takings.orders - saved} more from the log`);

let queue: Promise<unknown> = Promise.resolve();

/** Records one event at a time, so that each is checked against all the earlier ones. */
function record(event: ShopEvent): Promise<void> {
  const turn = queue.then(() => commit(event));
  queue = turn.catch(() => {});
  return turn;
}

async function commit(event: ShopEvent): Promise<void> {
  // The id is in the same record as the event, so no kill can keep one and lose the other.
  if (book.ids.has(event.id)) return console.log("is sent an event that it has already, and only confirms it");
  if (event instanceof Ordered) {
    const { product, quantity } = event.order;
    if (quantity > book.left(product)) throw new OutOfStock(product, book.left(product));
  }
  try {
    book.apply(event, await log.append(event));
    if (book.ids.size % EVENTS_PER_SNAPSHOT === 0) await save(SNAPSHOT, book, { classes });
  } catch (error) {
    // The event may be in the log even so. A restart finds out, and the caller's retry gets the true answer.
    console.error(error);
    process.exit(1);
  }
}

const functions = {
  place: validated([Order], (order) => record(new Ordered({ id: order.id, order }))),
  restock: validated([z.object({ id: z.string(), product: z.string(), quantity: z.int().positive() })], (delivery) =>
    record(new Restocked(delivery)),
  ),
  report: () => ({ takings: book.takings, position: book.position }),
};
export type Orders = typeof functions;

const server = await listen({ path: "orders.sock" }, (channel) => rpc(channel, functions), { classes, grace: 30_000 });
await once(process, "SIGTERM");
await server.close();
await log.close();
