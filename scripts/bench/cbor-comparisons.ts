import type { Options } from "cbor-x";
import type { Path } from "freezethaw";
import type { CborOptions } from "freezethaw/cbor";
import { makeOrders, type Order, type Product } from "../support/shop.ts";
import { walkAndCopy } from "./baseline.ts";
import type { Candidate, Comparison, Workload } from "./comparison.ts";
import { nativeJson } from "./json-comparisons.ts";
import { awkward, binary, documents, messages, records, typedArrays } from "./workloads.ts";

const CHUNK_SIZE = 1024;
/** About 50 MB of CBOR. */
const LARGE_RECORDS = 290_000;

export async function ours(options?: CborOptions): Promise<Candidate> {
  const { Cbor, decode, encode } = await import("freezethaw/cbor");
  return options ? new Cbor(options) : { encode, decode };
}

export type CborX = typeof import("cbor-x");

export const CBOR_X_OPTIONS = { useRecords: false, mapsAsObjects: true, int64AsNumber: true } as Options;

export async function loadCborX(): Promise<CborX> {
  const module = await import("cbor-x");
  if (!module.isNativeAccelerationEnabled) throw new Error("cbor-x has not loaded its add-on");
  return module;
}

async function cborX(options?: Options): Promise<Candidate> {
  return new (await loadCborX()).Encoder({ ...CBOR_X_OPTIONS, ...options });
}

async function v8(): Promise<Candidate> {
  const { serialize, deserialize } = await import("node:v8");
  return { encode: serialize, decode: deserialize };
}

export const FASTEST_CODECS: Comparison["candidates"] = {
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

async function picking(): Promise<Candidate> {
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

/** Only the length is wanted, as by a caller that fills one buffer with many messages. */
async function intoOneBuffer(): Promise<Candidate> {
  const { decode, encodeInto } = await import("freezethaw/cbor");
  const target = new Uint8Array(1 << 16);
  return {
    encode: (value) => target.slice(0, encodeInto(value, target)),
    timedEncode: (value) => encodeInto(value, target),
    decode,
  };
}

async function inChunks(): Promise<Candidate> {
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

export const CBOR_COMPARISONS: Record<string, Comparison> = {
  cbor: {
    title: "CBOR, with default options",
    operations: ["encode", "decode"],
    workloads: (folder) => [...documents(folder), ...messages()],
    candidates: {
      ...FASTEST_CODECS,
      cborg: () => import("cborg"),
      "@msgpack": () => import("@msgpack/msgpack"),
      JSON: nativeJson,
      v8,
    },
  },
  pooled: {
    title: "CBOR, pooled",
    operations: ["encode", "decode"],
    workloads: (folder) => [...documents(folder), ...messages()],
    candidates: { ...FASTEST_CODECS, ours: () => ours({ pooled: true }) },
  },
  mixed: {
    title: "CBOR, on every kind of workload in one process",
    operations: ["encode", "decode"],
    workloads: (folder) => [...documents(folder), ...messages(), ...awkward(), ...binary(), ...typedArrays()],
    candidates: FASTEST_CODECS,
  },
  fresh: {
    title: "CBOR, on values that were not encoded before",
    operations: ["encode"],
    isFresh: true,
    workloads: documents,
    candidates: FASTEST_CODECS,
  },
  small: {
    title: "encodeInto, on small messages",
    operations: ["encode"],
    workloads: () => messages().slice(0, 1),
    candidates: { encodeInto: intoOneBuffer, "json-pack": FASTEST_CODECS["json-pack"]! },
  },
  records: {
    title: "packRecords",
    operations: ["encode", "decode"],
    workloads: documents,
    candidates: { ours: () => ours({ packRecords: true }), "cbor-x records": () => cborX({ useRecords: true }) },
  },
  sharing: {
    title: "preserveTypes with allowSharing",
    operations: ["encode", "decode"],
    workloads: graph,
    candidates: {
      ours: () => ours({ preserveTypes: true, allowSharing: true }),
      "cbor-x structuredClone": () => cborX({ structuredClone: true }),
      v8,
    },
  },
  floor: {
    title: "The physical limit: walking a value, and building a copy of it, with no bytes at all",
    operations: ["encode", "decode"],
    workloads: documents,
    candidates: { ours, "walk, copy": async () => walkAndCopy() },
  },
  pick: {
    title: "pick of the last field",
    operations: ["decode"],
    workloads: documents,
    candidates: { pick: picking, "full decode": ours },
  },
  chunks: {
    title: "One 50 MB item, in 1 KB chunks",
    operations: ["decode"],
    workloads: () => [records(LARGE_RECORDS)],
    candidates: { incremental: inChunks, "plain decode": ours },
  },
};
