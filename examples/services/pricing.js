// A service that quotes prices: node examples/services/pricing.js [port]
import { listen, rpc } from "freezethaw/ipc";
import { classes, Money, NotStocked } from "./classes/index.js";

const prices = new Map([["kettle", new Money(2499, "EUR")]]);

export const pricing = {
  /**
   * @param {string} product
   * @param {number} count
   * @param {Money} discount
   * @returns {Money}
   */
  quote(product, count, discount) {
    const price = prices.get(product);
    if (price === undefined) throw new NotStocked(product);
    return new Money(count * price.cents - discount.cents, price.currency);
  },

  /**
   * A stream of a product's price as a sale goes on, which ends when its reader leaves.
   * @param {string} product
   * @returns {AsyncGenerator<Money>}
   */
  async *sale(product) {
    for (let off = 0; ; off += 100) yield this.quote(product, 1, new Money(off, "EUR"));
  },
};

const address = { port: Number(process.argv[2] ?? 7070) };
const server = await listen(address, (channel) => rpc(channel, pricing, { stacks: false }), { classes });
// The calls that are running are answered first.
process.once("SIGTERM", () => server.close());
console.log(`Pricing listens on port ${server.address.port}`);
