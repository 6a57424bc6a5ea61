import { EventEmitter, once } from "node:events";
import type { Checkout } from "@shop/checkout";
import { classes, OutOfStock, Takings } from "@shop/classes";
import { dial } from "freezethaw/ipc";

/** Customers who buy without a pause, and never retry. Emits "error" if a call fails for any reason but the stock. */
export class Customers extends EventEmitter {
  receipts = new Takings();
  #visits = 0;
  #turnedAway = 0;
  #isClosed = false;
  // When one checkout closes, the calls move to the other.
  readonly #checkout = dial<Checkout>([{ path: "checkout-a.sock" }, { path: "checkout-b.sock" }], { classes });
  readonly #shopping: Promise<unknown>[] = [];

  arrive(count: number): void {
    for (let i = 0; i < count; i++) this.#shopping.push(this.#shop().catch((error) => this.emit("error", error)));
  }

  /** Resolves when this many more orders have been placed. */
  async order(count: number): Promise<void> {
    const target = this.receipts.orders + count;
    while (this.receipts.orders < target) await once(this, "order");
    console.log(`  customers hold receipts of ${this.receipts}`);
  }

  /** Resolves when every customer has had an answer. */
  async leave(): Promise<void> {
    this.#isClosed = true;
    await Promise.all(this.#shopping);
    await this.#checkout.close();
  }

  async #shop(): Promise<void> {
    while (!this.#isClosed) {
      const visit = ++this.#visits;
      const product = visit % 20 === 0 ? "samovar" : visit % 2 === 0 ? "kettle" : "cup";
      try {
        const paid = await this.#checkout.remote.buy(product, 1 + (visit % 3));
        this.receipts = this.receipts.add(paid);
        this.emit("order");
      } catch (error) {
        if (!(error instanceof OutOfStock)) throw error;
        if (this.#turnedAway++ === 0) console.log(`  a customer is turned away with ${error}`);
      }
    }
  }
}
