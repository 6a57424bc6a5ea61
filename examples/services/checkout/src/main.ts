// Prices a purchase, and places the order. It has no state, so several can run: node main.js <socket>
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { classes, Money, Order } from "@shop/classes";
import type { Orders } from "@shop/orders";
import { dial, IpcError, listen, type Middleware, rpc, validated } from "freezethaw/ipc";
import { z } from "zod";

const PRICES = { cup: new Money(450), kettle: new Money(2499), samovar: new Money(18_900) };
const SHIPPING = new Money(395);
const MAX_ATTEMPTS = 5;

// `dial` itself sends again a call that certainly did not run, as in a deploy. After a kill nobody can tell, so it is
// for us to retry. That is safe here even without `error.notRun`, because the order keeps its id.
const retry: Middleware = async (call, next) => {
  for (let attempt = 1; ; attempt++) {
    try {
      return await next();
    } catch (error) {
      const isUnanswered = error instanceof IpcError && (error.code === "CLOSED" || error.code === "TIMEOUT");
      if (!isUnanswered || attempt === MAX_ATTEMPTS) throw error;
      console.log(`gets ${error.code} from "${call.name}", and calls again`);
    }
  }
};
const orders = dial<Orders>({ path: "orders.sock" }, { classes, calling: retry });

const functions = {
  /** Resolves to what the customer pays, once the order is safe on the disk. */
  buy: validated([z.enum(["cup", "kettle", "samovar"]), z.int().positive()], async (product, quantity) => {
    // Version 1 of Order has no shipping, and so charges none.
    const order = new Order(randomUUID(), product, quantity, PRICES[product], SHIPPING);
    await orders.remote.place(order);
    return order.total;
  }),
};
export type Checkout = typeof functions;

const path = process.argv[2] ?? "checkout.sock";
const server = await listen({ path }, (channel) => rpc(channel, functions), { classes, grace: 30_000 });
await once(process, "SIGTERM");
// In this order, since the calls that are running still need the orders service.
await server.close();
await orders.close();
