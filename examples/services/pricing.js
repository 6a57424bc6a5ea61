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
};

const server = await listen({ port: Number(process.argv[2] ?? 7070) }, (channel) => rpc(channel, pricing), { classes });
console.log(`Pricing listens on port ${server.address.port}`);
