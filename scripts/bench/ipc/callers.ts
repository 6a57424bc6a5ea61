import { once } from "node:events";
import * as net from "node:net";
import { deserialize, serialize } from "node:v8";
import type * as Ipc from "freezethaw/ipc";
import { latestRelease } from "../../support/releases.ts";

/** The argument and result of a call, and the item of a stream. */
export interface Row {
  id: number;
  name: string;
  price: number;
  tags: string[];
}

/** The client's end of a candidate. */
export interface Client {
  echo(row: Row): PromiseLike<Row>;
  /** Absent for one that has no streams. */
  rows?(count: number): Promise<AsyncIterable<Row>>;
}

interface Caller {
  serve(path: string): Promise<unknown>;
  connect(path: string): Promise<Client>;
}

export const rowOf = (id: number): Row => ({ id, name: "kettle", price: 24.99, tags: ["kitchen", "steel"] });

const functions = {
  echo: (row: Row): Row => row,
  async *rows(count: number): AsyncGenerator<Row> {
    for (let id = 0; id < count; id++) yield rowOf(id);
  },
};

function freezethaw(load: () => Promise<typeof Ipc>, way: "rpc" | "dial"): Caller {
  return {
    async serve(path): Promise<unknown> {
      const { listen, rpc } = await load();
      return listen({ path }, (channel) => rpc(channel, functions));
    },
    async connect(path): Promise<Client> {
      const { connect, dial, rpc } = await load();
      const remote =
        way === "dial" ? dial<typeof functions>({ path }).remote : rpc<typeof functions>(await connect({ path }));
      return { echo: (row) => remote.echo(row), rows: (count) => remote.rows(count) };
    },
  };
}

/** Messages on a socket, each after its length, for a library that leaves that to its user. */
function framed(socket: net.Socket, receive: (message: Buffer) => void): (message: Buffer) => void {
  let rest: Buffer = Buffer.alloc(0);
  socket.on("data", (chunk: Buffer) => {
    rest = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    while (rest.length >= 4 && rest.length >= 4 + rest.readUInt32BE()) {
      const end = 4 + rest.readUInt32BE();
      receive(rest.subarray(4, end));
      rest = rest.subarray(end);
    }
  });
  return (message) => {
    const frame = Buffer.allocUnsafe(4 + message.length);
    message.copy(frame, frame.writeUInt32BE(message.length));
    socket.write(frame);
  };
}

function overSocket(open: (socket: net.Socket) => Promise<Client>): Caller {
  return {
    serve: (path) => once(net.createServer(open).listen(path), "listening"),
    connect: (path) => open(net.connect(path)),
  };
}

async function birpc(socket: net.Socket): Promise<Client> {
  const { createBirpc } = await import("birpc");
  let send!: (message: Buffer) => void;
  const on = (receive: (message: Buffer) => void): void => {
    send = framed(socket, receive);
  };
  const remote = createBirpc<typeof functions>(functions, { on, post: (data) => send(data), serialize, deserialize });
  return { echo: (row) => remote.echo(row) };
}

async function capnweb(socket: net.Socket): Promise<Client> {
  const { RpcSession, RpcTarget } = await import("capnweb");
  class Api extends RpcTarget {
    echo(row: Row): Row {
      return row;
    }
    rows(count: number): ReadableStream<Row> {
      let id = 0;
      return new ReadableStream({ pull: (stream) => (id < count ? stream.enqueue(rowOf(id++)) : stream.close()) });
    }
  }
  const arrived: string[] = [];
  let waiting: ((message: string) => void) | undefined;
  const send = framed(socket, (message) => {
    (waiting ?? arrived.push.bind(arrived))(message.toString());
    waiting = undefined;
  });
  const transport = {
    send: async (message: string) => send(Buffer.from(message)),
    receive: async () =>
      arrived.shift() ??
      new Promise<string>((resolve) => {
        waiting = resolve;
      }),
  };
  const remote = new RpcSession(transport, new Api()).getRemoteMain() as unknown as Required<Client>;
  return { echo: (row) => remote.echo(row), rows: async (count) => await remote.rows(count) };
}

async function grpcParts(): Promise<[typeof import("@grpc/grpc-js"), import("@grpc/grpc-js").ServiceDefinition]> {
  const [grpc, { fromJSON }] = await Promise.all([import("@grpc/grpc-js"), import("@grpc/proto-loader")]);
  const fields = {
    id: { type: "int32", id: 1 },
    name: { type: "string", id: 2 },
    price: { type: "double", id: 3 },
    tags: { type: "string", id: 4, rule: "repeated" },
  };
  const echo = { requestType: "Row", responseType: "Row", comment: "" };
  const methods = { echo, rows: { ...echo, responseStream: true } };
  return [grpc, fromJSON({ nested: { Row: { fields }, Api: { methods } } }, { defaults: true }).Api as never];
}

const grpc: Caller = {
  async serve(path): Promise<unknown> {
    const [{ Server, ServerCredentials }, service] = await grpcParts();
    const server = new Server();
    server.addService(service, {
      echo: ({ request }: { request: Row }, done: (error: null, row: Row) => void) => done(null, request),
      async rows(call: import("@grpc/grpc-js").ServerWritableStream<Row, Row>): Promise<void> {
        for (let id = 0; id < call.request.id; id++) if (!call.write(rowOf(id))) await once(call, "drain");
        call.end();
      },
    });
    return new Promise((resolve) => server.bindAsync(`unix:${path}`, ServerCredentials.createInsecure(), resolve));
  },
  async connect(path): Promise<Client> {
    const [{ credentials, makeClientConstructor }, service] = await grpcParts();
    const client = new (makeClientConstructor(service, "Api"))(`unix:${path}`, credentials.createInsecure());
    return {
      echo: (row) =>
        new Promise((resolve, reject) =>
          client.echo!(row, (error: unknown, result: Row) => (error ? reject(error) : resolve(result))),
        ),
      rows: async (count) => client.rows!(rowOf(count)),
    };
  },
};

/** Each runs over a Unix socket, with its defaults. */
export const CALLERS: Readonly<Record<string, Caller>> = {
  ours: freezethaw(() => import("freezethaw/ipc"), "rpc"),
  "our last release": freezethaw(async () => latestRelease("ipc"), "rpc"),
  "ours, through dial": freezethaw(() => import("freezethaw/ipc"), "dial"),
  "our last release, through dial": freezethaw(async () => latestRelease("ipc"), "dial"),
  "@grpc/grpc-js": grpc,
  capnweb: overSocket(capnweb),
  "birpc, v8.serialize": overSocket(birpc),
};
