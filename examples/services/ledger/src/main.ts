// Follows the log as the orders service writes it, and keeps an account of its own. The two never call each other.
import { EventEmitter, once } from "node:events";
import { existsSync } from "node:fs";
import { Account, classes, ShopEvent, type Takings } from "@shop/classes";
import { listen, rpc } from "freezethaw/ipc";
import { load, openLog, save } from "freezethaw/store";

const SNAPSHOT = "ledger.cbor";
const EVENTS_PER_SNAPSHOT = 100;

const log = await openLog("events.cbor.gz", { classes, schema: ShopEvent });
const account = existsSync(SNAPSHOT) ? await load(SNAPSHOT, { classes, schema: Account }) : new Account();
console.log(`goes on after ${account.takings.orders} orders`);

const progress = new EventEmitter();
const functions = {
  /** Waits until the ledger is at the end of a log that has stopped growing. */
  async takingsAt(end: string | undefined): Promise<Takings> {
    while (account.position !== end) await once(progress, "event");
    return account.takings;
  },
};
export type Ledger = typeof functions;

const server = await listen({ path: "ledger.sock" }, (channel) => rpc(channel, functions), { classes });
process.once("SIGTERM", () => server.close().then(() => log.close()));

// Closing the log ends this loop.
let count = 0;
for await (const { value, position } of log.read({ after: account.position, follow: true })) {
  account.apply(value, position);
  progress.emit("event");
  if (++count % EVENTS_PER_SNAPSHOT === 0) await save(SNAPSHOT, account, { classes });
}
await save(SNAPSHOT, account, { classes });
