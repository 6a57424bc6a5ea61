// A service that calls the pricing service: node examples/services/checkout.js [port]
import { connect, rpc } from "freezethaw/ipc";
import { classes, Money, NotStocked } from "./classes/index.js";

const channel = await connect({ port: Number(process.argv[2] ?? 7070) }, { classes });
/** @type {import("freezethaw/ipc").Remote<typeof import("./pricing.js").pricing>} */
const pricing = rpc(channel);

console.log(`Two kettles cost ${await pricing.quote("kettle", 2, new Money(500, "EUR"))}`);
try {
  await pricing.quote("samovar", 1, new Money(0, "EUR"));
} catch (error) {
  if (!(error instanceof NotStocked)) throw error;
  console.log(`The shop has no ${error.product}`);
}
await channel.close();
