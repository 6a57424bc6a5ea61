// A service that calls the pricing service: node examples/services/checkout.js [port]
import { dial, withOptions } from "freezethaw/ipc";
import { classes, Money, NotStocked } from "./classes/index.js";

/** @type {import("freezethaw/ipc").Dialled<typeof import("./pricing.js").pricing>} */
const service = dial({ port: Number(process.argv[2] ?? 7070) }, { classes });
const pricing = withOptions(service.remote, { timeout: 10_000 });

console.log(`Two kettles cost ${await pricing.quote("kettle", 2, new Money(500, "EUR"))}`);
try {
  await pricing.quote("samovar", 1, new Money(0, "EUR"));
} catch (error) {
  if (!(error instanceof NotStocked)) throw error;
  console.log(`The shop has no ${error.product}`);
}
for await (const price of await pricing.sale("kettle")) {
  if (price.cents > 2000) continue;
  console.log(`In the sale, a kettle costs ${price}`);
  break;
}
await service.close();
