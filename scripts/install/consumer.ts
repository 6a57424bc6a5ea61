/** A program that has both the root package and the workspaces. */
export const TWO_COPIES = `
  import assert from "node:assert/strict";
  import * as ours from "freezethaw";
  import * as theirs from "@freezethaw/types-serialiser";
  import { tag } from "@freezethaw/cbor";
  import { decode, diagnose, encode } from "freezethaw/cbor";
  import { parse, stringify } from "freezethaw/json";
  assert.notEqual(ours.TRUE, theirs.TRUE);
  assert.equal(diagnose(encode([theirs.TRUE, tag(9, new theirs.Frozen("A", [1]))])), '[true, 9(26(["A", 1]))]');
  class Plain {}
  const options = { allowTags: true, classes: new theirs.Registry().register(Plain, { fields: true }) };
  assert.ok(parse(stringify(new Plain(), options), options) instanceof Plain);
  assert.throws(() => decode(new Uint8Array(0)), theirs.CodecError);
`;

/** A strict TypeScript program. Each line that is marked must fail to compile, or the compiler reports the mark. */
export const TYPED_PROGRAM = `
  import { type Codec, type Freezable, Registry } from "freezethaw";
  import { Cbor, decode, encode } from "freezethaw/cbor";
  import { connect, listen, rpc } from "freezethaw/ipc";
  import { Json } from "freezethaw/json";
  import { JsonBuilder } from "freezethaw/json/builder";
  import { Msgpack } from "freezethaw/msgpack";
  import { save } from "freezethaw/store";

  class Point {
    constructor(readonly x: number, readonly y: number) {}
    FREEZE() { return [this.x, this.y]; }
    static THAW(_model: string, x: number, y: number) { return new Point(x, y); }
  }
  class WrongType {
    FREEZE() { return [1]; }
    static THAW(_model: string, _text: string) { return new WrongType(); }
  }
  class WrongOrder implements Freezable<[number, string]> {
    FREEZE(): [number, string] { return [1, "a"]; }
    static THAW(_model: string, _text: string, _count: number) { return new WrongOrder(); }
  }
  class Outside {
    constructor(readonly text: string) {}
  }

  const classes = new Registry()
    .register(Point, { name: "Point/2", formerly: { Point: (_model, x) => new Point(x, 0) } })
    .register(Outside, { freeze: (outside) => [outside.text], thaw: (_model, text) => new Outside(text) })
    .register(Outside, { fields: true });
  // @ts-expect-error
  classes.register(WrongType);
  // @ts-expect-error
  classes.register(WrongOrder);
  // @ts-expect-error
  classes.register(Outside, { freeze: () => [1], thaw: (_model, text: string) => new Outside(text) });
  // @ts-expect-error
  encode(1, { allowSharring: true });
  // @ts-expect-error
  export const text: string = encode(1);
  export const buffer: ArrayBuffer = encode(1).buffer;

  export const codecs: Codec[] = [new Cbor({ classes }), new Json({ pretty: true }), new Msgpack()];

  export async function services(): Promise<Point> {
    const functions = { move: (point: Point, by: number) => new Point(point.x + by, point.y) };
    await using server = await listen({ port: 0 }, (channel) => rpc(channel, functions), { classes });
    const remote = rpc<typeof functions>(await connect(server.address, { classes }));
    // @ts-expect-error
    await remote.move(new Point(1, 2), "far");
    // @ts-expect-error
    await remote.jump();
    await using builder = new JsonBuilder({ output: process.stdout, json: new Json() });
    await builder.list().add(1);
    await save("a.cbor", 1, { classes, pretty: true, packStrings: true });
    return remote.move(new Point(1, 2), 3);
  }

  export const value: unknown = decode(encode(new Point(1, 2)), { classes: [Point] });
`;
