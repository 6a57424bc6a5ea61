/** What programs did with the reads before those had types. Every release must compile it. */
export const UNTYPED_READS: string = `
import { pipeline } from "node:stream/promises";
import type { ByteInput, Codec, IncrementalParser, Prefix } from "freezethaw";
import * as cbor from "freezethaw/cbor";
import * as json from "freezethaw/json";
import * as msgpack from "freezethaw/msgpack";
import { load } from "freezethaw/store";

declare const bytes: Uint8Array;
for (const format of [cbor, json, msgpack]) format.decode(format.encode(1), { maxDepth: 9 });
for (const Format of [cbor.Cbor, json.Json, msgpack.Msgpack]) {
  const codec: Codec = new Format({ maxDepth: 9 }).with({ maxItems: 9 });
  if (codec instanceof cbor.Cbor) {
    // @ts-expect-error
    codec.decode(bytes).id;
  }
}
for (const Format of [cbor.Cbor, json.Json]) new Format().with({ allowSharing: true }).decodeStream([bytes]);

class Logged extends cbor.Cbor {
  constructor(options: cbor.CborOptions) { super(options); }
  override with(changes: cbor.CborOptions): Logged { return new Logged(changes); }
  override decode(input: ByteInput): unknown { return super.decode(input); }
  override decodePrefix(input: ByteInput): Prefix { return super.decodePrefix(input); }
  override incremental(): IncrementalParser { return super.incremental(); }
}
const own: Pick<Codec, "with" | "decodeStream"> = { with: (): Codec => new Logged({}), async *decodeStream() { yield 1 as unknown; } };
const stubs: [typeof cbor.decode, typeof load] = [(): unknown => 1, async (): Promise<unknown> => 1];
const options: Parameters<typeof json.parse>[1] = { relaxed: true };
const result: ReturnType<typeof cbor.decode> = Symbol();
const cast = cbor.decode(bytes) as { id: number };
const castCodec = new cbor.Cbor({ maxDepth: 9 }) as { decode(input: ByteInput): { id: number } };
const codecWith = <Options extends cbor.CborOptions>(given: Options): Codec => new cbor.Cbor(given);
// @ts-expect-error
const uncast: { id: number } = cbor.decode(bytes);
pipeline([bytes], cbor.decodeStream, new json.Json().encodeStream, process.stdout);
pipeline([bytes], new json.Json().decodeStream, cbor.encodeStream, process.stdout);
export const { decode, decodeStream, with: changed } = new cbor.Cbor();
export const reads = { parse: json.parse, load };
`;

/** A user's program that compiles only if each read has exactly the type of its schema's output. */
export const TYPED_READS: string = `
import { type } from "arktype";
import type { Codec, CommonOptions, ItemSchema, OutputOf, Prefix } from "freezethaw";
import * as cbor from "freezethaw/cbor";
import { Cbor, type CborOptions } from "freezethaw/cbor";
import * as core from "freezethaw/cbor/core";
import { Channel } from "freezethaw/ipc";
import * as json from "freezethaw/json";
import { Json } from "freezethaw/json";
import * as msgpack from "freezethaw/msgpack";
import { load, loadAll, save } from "freezethaw/store";
import * as v from "valibot";
import { z } from "zod";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function is<Expected>(): <Actual>(value: Actual, ...mismatch: Same<Actual, Expected> extends true ? [] : [never]) => void;
// @ts-expect-error
is<unknown>()(1 as any);

class Order { id = 0; }
class Sealed { private constructor(readonly key: string) {} }
abstract class Shape { abstract area(): number; }
class Described { static "~standard" = z.string()["~standard"]; id = 0; }
declare const bytes: Uint8Array;
declare const flag: boolean;
declare const port: import("node:worker_threads").MessagePort;
type Items<T> = AsyncGenerator<T, void, undefined>;

${[
  ["Order", "Order"],
  ["Sealed", "Sealed"],
  ["Shape", "Shape"],
  ["Described", "string"],
  ["z.array(z.instanceof(Order))", "Order[]"],
  ["z.object({ at: z.string().transform(Number) })", "{ at: number }"],
  ['z.enum(["a", "b"]).optional()', '"a" | "b" | undefined'],
  ["v.object({ at: v.pipe(v.string(), v.transform(Number)) })", "{ at: number }"],
  ["v.nullable(v.boolean())", "boolean | null"],
  ['type({ at: "string.numeric.parse" })', "{ at: number }"],
  ['type("string | number")', "string | number"],
]
  .map(([schema, output]) => `{ const schema = ${schema}; type T = ${output}; ${reads("{ schema, maxDepth: 9 }")} }`)
  .join("\n")}

// Without a schema, or with one that may be absent, a result is unknown.
{ type T = unknown; ${reads("{ maxDepth: 9 }")} ${reads("{ schema: undefined }")} ${reads("{} as CommonOptions")} }
is<unknown>()(cbor.decode(bytes, { schema: flag ? Order : undefined }));
is<Order | Shape>()(cbor.decode(bytes, { schema: flag ? Order : Shape }));
${["Cbor", "Json", "msgpack.Msgpack"]
  .map(
    (Format) => `
// @ts-expect-error
new ${Format}({ schema: flag ? Order : undefined });
is<unknown>()(new ${Format}<unknown>({ schema: flag ? Order : undefined }).decode(bytes));`,
  )
  .join("")}
is<unknown>()(new Cbor({ schema: Order }).with({ schema: undefined }).decode(bytes));
// @ts-expect-error
const unchecked: Order = cbor.decode(bytes);
// @ts-expect-error
const unloaded: Promise<Order> = load("a.cbor", {});
// @ts-expect-error
const untyped: Cbor<Order> = new Cbor().with({});
// @ts-expect-error
const mistyped: Cbor<Order> = new Cbor({ schema: type("string") });
// @ts-expect-error
cbor.decode(bytes, { schema: Order, maxDeph: 9 });
// @ts-expect-error
cbor.decode(bytes, { schema: { parse: Number } });
// @ts-expect-error
new Channel(port, { schema: Order });

// A codec keeps its type, and is still a codec.
const typed = new Cbor({ schema: Order });
is<Cbor<Order>>()(typed.with({ maxDepth: 9 }));
is<Items<Order>>()(typed.decodeStream([bytes], { maxDepth: 9 }));
const codecs: [Codec, Codec<CborOptions, Order>, Cbor, Json] = [typed, typed, typed, new Json({ schema: Order })];
typed.encode("any value");
save("a.cbor", "any value", { schema: Order });

// A function of the user's own can pass a schema on.
const read = <Given extends ItemSchema>(schema: Given): OutputOf<Given> => cbor.decode(bytes, { schema });
const parse = <T,>(schema: z.ZodType<T>): T => json.parse("", { schema });
const codecFor = <T,>(schema: ItemSchema<T>): Cbor<T> => new Cbor({ schema });
is<Order>()(read(Order));
is<Cbor<Order>>()(codecFor(Order));
`;

/** Every read, with these options. Each must give a `T`. */
function reads(options: string): string {
  const ofEveryFormat = (format: string, Format: string): string => `
    is<T>()(${format}.decode(bytes, ${options}));
    is<Prefix<T>>()(${format}.decodePrefix(bytes, ${options}));
    is<Generator<T, void, undefined>>()(${format}.decodeSequence(bytes, ${options}));
    is<T[]>()(${format}.incremental(${options}).push(bytes));
    is<Items<T>>()(${format}.decodeStream([bytes], ${options}));
    is<ReadableStream<T>>()(${format}.decoderStream(${options}).readable);
    is<T>()(new ${format}.${Format}(${options}).decode(bytes));
    is<T[]>()(new ${format}.${Format}(${options}).incremental().end());
    is<T>()(new ${format}.${Format}().with(${options}).decodePrefix(bytes).value);
    is<Items<T>>()(new ${format}.${Format}().decodeStream([bytes], ${options}));`;
  return `
    ${ofEveryFormat("cbor", "Cbor")}
    ${ofEveryFormat("json", "Json")}
    ${ofEveryFormat("msgpack", "Msgpack")}
    is<T | undefined>()(cbor.pick(bytes, [0], ${options}));
    is<T>()(json.parse("", ${options}));
    is<Items<T>>()(json.decodeElements([bytes], ${options}));
    is<T>()(core.decode(bytes, ${options}));
    is<T>()(core.createCbor(${options}).decode(bytes));
    is<Promise<T>>()(load("a.cbor", ${options}));
    is<Items<T>>()(loadAll("a.cbor", ${options}));`;
}
