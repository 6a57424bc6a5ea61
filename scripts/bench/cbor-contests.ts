import type { Options } from "cbor-x";
import type { Path } from "freezethaw";
import type { CborOptions } from "freezethaw/cbor";
import { Random } from "../support/random.ts";
import { Money, makeOrders, type Order, Product, shopClasses } from "../support/shop.ts";
import type { Contender, Contest, Workload } from "./contest.ts";
import { walkAndCopy } from "./floor.ts";
import { nativeJson } from "./json-contests.ts";
import { awkward, binary, documents, messages, records, typedArrays } from "./workloads.ts";

const CHUNK_SIZE = 1024;
/** About 50 MB of CBOR. */
const LARGE_RECORDS = 290_000;

async function ours(options?: CborOptions): Promise<Contender> {
  const { Cbor, decode, encode } = await import("freezethaw/cbor");
  return options ? new Cbor(options) : { encode, decode };
}

async function cborX(options?: Options): Promise<Contender> {
  const { Encoder, isNativeAccelerationEnabled } = await import("cbor-x");
  if (!isNativeAccelerationEnabled) throw new Error("cbor-x has not loaded its add-on");
  return new Encoder({ useRecords: false, mapsAsObjects: true, int64AsNumber: true, ...options } as Options);
}

async function v8(): Promise<Contender> {
  const { serialize, deserialize } = await import("node:v8");
  return { encode: serialize, decode: deserialize };
}

const FASTEST: Contest["contenders"] = {
  ours,
  "cbor-x": cborX,
  msgpackr: async () => {
    const { Packr } = await import("msgpackr");
    return new Packr({ useRecords: false, mapsAsObjects: true, int64AsType: "number", moreTypes: true });
  },
  "json-pack": async () => {
    const { CborEncoder, CborDecoder } = await import("@jsonjoy.com/json-pack/lib/cbor/index.js");
    const [encoder, decoder] = [new CborEncoder(), new CborDecoder()];
    return { encode: (value) => encoder.encode(value), decode: (bytes) => decoder.decode(bytes) };
  },
};

export function products(): Workload[] {
  const random = new Random(8);
  const price = (): Money => new Money(random.integer(100, 99_999), random.oneOf(["EUR", "USD"]));
  const product = (): Product => new Product(random.word(), random.words(3), price(), new Set([random.word()]));
  return [
    { name: "small instances", values: [random.list(10_000, price)] },
    { name: "nested instances", values: [random.list(3000, product)] },
    { name: "one per message", values: random.list(200, product) },
  ];
}

/** The shop's graph with no classes, which neither peer would keep. */
function graph(): Workload[] {
  const plain = new Map<Product, object>();
  const plainOf = (product: Product): object => {
    if (!plain.has(product)) plain.set(product, { ...product, price: { ...product.price } });
    return plain.get(product)!;
  };
  const order = ({ id, placed, quantities }: Order): object => ({
    id,
    placed,
    quantities: new Map([...quantities].map(([product, count]) => [plainOf(product), count])),
  });
  return [{ name: "shared graph", values: [makeOrders(3000).map(order)] }, records(3000)];
}

/** The path to the last leaf of a value. */
function lastPath(value: unknown): Path {
  const key = typeof value === "object" && value !== null ? Object.keys(value).at(-1) : undefined;
  if (key === undefined) return [];
  return [Array.isArray(value) ? Number(key) : key, ...lastPath((value as Record<string, unknown>)[key])];
}

async function picking(): Promise<Contender> {
  const { encode, pick } = await import("freezethaw/cbor");
  const paths = new WeakMap<Uint8Array, Path>();
  return {
    encode(value): Uint8Array {
      const bytes = encode(value);
      paths.set(bytes, lastPath(value));
      return bytes;
    },
    decode: (bytes) => pick(bytes, paths.get(bytes)!),
    expected: (value) => lastPath(value).reduce((inner, step) => (inner as Record<string, unknown>)[step], value),
  };
}

async function inChunks(): Promise<Contender> {
  const { encode, incremental } = await import("freezethaw/cbor");
  return {
    encode,
    decode(bytes): unknown {
      const parser = incremental();
      let values: unknown[] = [];
      for (let at = 0; at < bytes.length; at += CHUNK_SIZE) values = parser.push(bytes.subarray(at, at + CHUNK_SIZE));
      return values[0];
    },
  };
}

export const CBOR_CONTESTS: Record<string, Contest> = {
  cbor: {
    title: "CBOR, with default options",
    operations: ["encode", "decode"],
    workloads: (folder) => [...documents(folder), ...messages()],
    contenders: {
      ...FASTEST,
      cborg: () => import("cborg"),
      "@msgpack": () => import("@msgpack/msgpack"),
      JSON: nativeJson,
      v8,
    },
  },
  mixed: {
    title: "CBOR, on every kind of workload in one process",
    operations: ["encode", "decode"],
    workloads: (folder) => [...documents(folder), ...messages(), ...awkward(), ...binary(), ...typedArrays()],
    contenders: FASTEST,
  },
  fresh: {
    title: "CBOR, on values that were not encoded before",
    operations: ["encode"],
    isFresh: true,
    workloads: documents,
    contenders: FASTEST,
  },
  records: {
    title: "packRecords",
    operations: ["encode", "decode"],
    workloads: documents,
    contenders: { ours: () => ours({ packRecords: true }), "cbor-x records": () => cborX({ useRecords: true }) },
  },
  instances: {
    title: "Class instances",
    operations: ["encode", "decode"],
    workloads: products,
    contenders: {
      ours: () => ours({ classes: shopClasses() }),
      "cbor-x extensions": async () => {
        const { addExtension } = await import("cbor-x");
        addExtension<Money, [number, string]>({
          Class: Money,
          tag: 40_500,
          encode: (money, write) => write(money.FREEZE()),
          decode: (values) => Money.THAW("CBOR", ...values),
        });
        addExtension<Product, ReturnType<Product["FREEZE"]>>({
          Class: Product,
          tag: 40_501,
          encode: (product, write) => write(product.FREEZE()),
          decode: (values) => Product.THAW("CBOR", ...values),
        });
        return cborX();
      },
    },
  },
  sharing: {
    title: "preserveTypes with allowSharing",
    operations: ["encode", "decode"],
    workloads: graph,
    contenders: {
      ours: () => ours({ preserveTypes: true, allowSharing: true }),
      "cbor-x structuredClone": () => cborX({ structuredClone: true }),
      v8,
    },
  },
  floor: {
    title: "The physical limit: walking a value, and building a copy of it, with no bytes at all",
    operations: ["encode", "decode"],
    workloads: documents,
    contenders: { ours, "walk, copy": async () => walkAndCopy() },
  },
  pick: {
    title: "pick of the last field",
    operations: ["decode"],
    workloads: documents,
    contenders: { pick: picking, "full decode": ours },
  },
  chunks: {
    title: "One 50 MB item, in 1 KB chunks",
    operations: ["decode"],
    workloads: () => [records(LARGE_RECORDS)],
    contenders: { incremental: inChunks, "plain decode": ours },
  },
};
