// What users install the package for. It is copied into each project, and is CommonJS so that any of them can load it.
import assert = require("node:assert/strict");
import fs = require("node:fs/promises");

/** Loads an entry by its subpath, with `import` or `require`, from the root package or the workspaces. */
type Load = (subpath: string) => unknown;

class Point {
  constructor(readonly x: number) {}
  FREEZE(): [number] {
    return [this.x];
  }
  static THAW(_model: string, x: number): Point {
    return new Point(x);
  }
}

/** Takes class instances through each format, through files and a log, and through a call. */
async function job(load: Load): Promise<void> {
  const { CodecError, Registry } = (await load("types-serialiser")) as typeof import("freezethaw");
  const options = { classes: new Registry().register(Point), preserveTypes: true };
  const value = {
    at: new Point(1.5),
    when: new Date(1000),
    tags: new Set(["é"]),
    bytes: Uint8Array.of(1),
    id: 2n ** 70n,
  };

  for (const format of ["cbor", "json", "msgpack"]) {
    const { decode, encode } = (await load(format)) as typeof import("freezethaw/msgpack");
    assert.deepEqual(decode(encode(value, options), options), value);
    assert.throws(() => decode(new Uint8Array(0)), CodecError);
  }

  const store = (await load("store")) as typeof import("freezethaw/store");
  const folder = await fs.mkdtemp("files-");
  for (const path of ["a.cbor", "a.json.gz", "a.msgpack"].map((name) => `${folder}/${name}`)) {
    await store.save(path, value, options);
    assert.deepEqual(await store.load(path, options), value);
  }
  for (const path of ["log.cbor", "log.ndjson.gz"].map((name) => `${folder}/${name}`)) {
    const records: unknown[] = [];
    for (const record of [value, value]) await store.append(path, record, { ...options, sync: true });
    for await (const record of store.loadAll(path, options)) records.push(record);
    assert.deepEqual(records, [value, value]);
  }

  const { JsonBuilder } = (await load("json/builder")) as typeof import("freezethaw/json/builder");
  const builder = new JsonBuilder({ output: `${folder}/built.json` });
  const list = builder.list();
  await list.add(1);
  await builder.encode({ list: await list.end() });
  assert.deepEqual(await store.load(`${folder}/built.json`), { list: [1] });

  const { connect, listen, rpc } = (await load("ipc")) as typeof import("freezethaw/ipc");
  const functions = { move: ({ x }: Point, by: number): Point => new Point(x + by) };
  const server = await listen({ host: "127.0.0.1", port: 0 }, (channel) => rpc(channel, functions), options);
  const channel = await connect(server.address, options);
  assert.deepEqual(await rpc<typeof functions>(channel).move(new Point(1), 2), new Point(3));
  await channel.close();
  await server.close();

  const others = { "ipc/nats": "serve", "ipc/web": "dial", ecb: "ctz32", cli: "main" };
  for (const [subpath, name] of Object.entries(others)) {
    assert.equal(typeof Reflect.get((await load(subpath)) as object, name), "function", subpath);
  }
}

export = job;
