// Sends a value through CBOR and back, checks it, and shows its size beside JSON's: npm start [-- file.json]
import { inspect, isDeepStrictEqual } from "node:util";
import { Cbor, type CborOptions, diagnose } from "freezethaw/cbor";
import { fail, table, userPath } from "../support/cli.ts";
import { readJsonFile } from "../support/json-file.ts";
import { makeOrders, type Order, shopClasses } from "../support/shop.ts";

const ORDERS = 200;

/** Returns what came back with the plain options, after checking every packing. */
function roundTrip(value: unknown, json: string, options: CborOptions): { back: unknown; sizes: string } {
  const jsonSize = Buffer.byteLength(json);
  const row = (name: string, size: number): string[] => [
    name,
    size.toLocaleString("en"),
    `${Math.round((100 * size) / jsonSize)}%`,
  ];
  const packings: [string, CborOptions][] = [
    ["CBOR", {}],
    ["CBOR, packRecords and packStrings", { packRecords: true, packStrings: true }],
  ];
  const results = packings.map(([name, packing]) => {
    const cbor = new Cbor({ ...options, ...packing });
    const bytes = cbor.encode(value);
    const back = cbor.decode(bytes);
    if (!isDeepStrictEqual(back, value)) throw new Error(`it came back changed from ${name}`);
    return { back, row: row(name, bytes.length) };
  });
  const sizes = table([["Format", "Bytes", "Of JSON"], row("JSON", jsonSize), ...results.map((result) => result.row)]);
  return { back: results[0]!.back, sizes };
}

function showShop(): void {
  const orders = makeOrders(ORDERS);
  const options = { classes: shopClasses(), allowSharing: true, preserveTypes: true };
  const json = JSON.stringify(orders, (_key, part) => (part instanceof Map || part instanceof Set ? [...part] : part));
  const { back, sizes } = roundTrip(orders, json, options);
  const first = (back as Order[])[0]!;
  console.log(`${ORDERS} orders went through CBOR and came back equal, with their classes.\n`);
  console.log(`The first, on the wire:\n${diagnose(new Cbor(options).encode(orders[0]))}\n`);
  console.log(`Thawed:\n${inspect(first, { depth: 4, breakLength: 110 })}`);
  console.log(`Its getter works: order.total is ${inspect(first.total)}\n`);
  console.log(`${sizes}\n\nThe JSON holds the same data, but not its classes, Dates, Maps or Sets.`);
}

function showFile(name: string): void {
  try {
    const value = readJsonFile(userPath(name));
    const { back, sizes } = roundTrip(value, JSON.stringify(value), {});
    console.log(`${name} went through CBOR and came back equal.\n`);
    console.log(`${inspect(back, { depth: 1, maxArrayLength: 3, maxStringLength: 60 }).split("\n", 24).join("\n")}\n`);
    console.log(sizes);
  } catch (error) {
    fail(`Cannot use ${name}: ${inspect((error as Error).message).slice(1, -1)}`);
  }
}

const files = process.argv.slice(2);
if (files.length === 0) showShop();
for (const file of files) showFile(file);
