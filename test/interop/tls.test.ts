import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createSecureContext } from "node:tls";
import { connect, dial, rpc } from "@freezethaw/ipc";
import { expect, it } from "vitest";
import { overSocket, serving } from "../../packages/ipc/test/transports.ts";
import { collect, same } from "../support/checks.ts";
import { Point } from "../support/classes.ts";
import { newFolder } from "../support/processes.ts";

// These are here because making a certificate needs openssl.

/** A key and a certificate for this machine, made on the spot. */
function certificate() {
  const [key, cert] = ["key", "cert"].map((name) => join(newFolder(), name));
  const subject = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1,DNS:localhost"];
  execFileSync("openssl", ["req", "-x509", "-newkey", "ed25519", "-nodes", "-keyout", key, "-out", cert, ...subject], {
    stdio: "pipe",
  });
  return { key: readFileSync(key), cert: readFileSync(cert) };
}

it("runs a channel over TLS, with a certificate on each side", async () => {
  const identity = certificate();
  const mutual = { ...identity, ca: identity.cert };
  const [client, server] = await overSocket(
    { classes: [Point] },
    { port: 0, requestCert: true, ...mutual },
    { tls: mutual },
  );
  await client.send(new Point(1, 2));
  await client.close();
  same(await collect(server), [new Point(1, 2)]);
});

it("loses no call whose connection is in its handshake when the server closes", async () => {
  const [identity, ran] = [certificate(), []];
  const address = { path: join(newFolder(), "s") };
  const start = () => serving({ ...address, ...identity }, (channel) => rpc(channel, { note: (id) => ran.push(id) }));
  let server = await start();
  for (let turns = 0; turns < 12; turns++) {
    const service = dial({ ...address, ca: identity.cert, servername: "localhost" }, { timeout: 20_000 });
    const call = service.remote.note(turns);
    for (let turn = 0; turn < turns; turn++) await new Promise(setImmediate);
    await server.close();
    server = await start();
    await call.finally(service.close);
  }
  expect(ran).toEqual([...new Array(12).keys()]);
});

it("refuses a server that it does not trust, and outlives a client that speaks no TLS", async () => {
  const identity = certificate();
  const server = await serving({ port: 0, ...identity }, (channel) =>
    channel.send("hello").then(() => channel.close()),
  );
  await expect(connect({ ...server.address, tls: true })).rejects.toMatchObject({
    code: "DEPTH_ZERO_SELF_SIGNED_CERT",
  });
  const plain = await connect(server.address);
  await plain.send("not a handshake");
  expect(await collect(plain).catch(() => [])).not.toContain("hello");
  expect(await collect(await connect({ ...server.address, ca: identity.cert }))).toEqual(["hello"]);
});

it("names the host to a server that picks its certificate by name, unless the host is an IP address", async () => {
  const [identity, names] = [certificate(), []];
  const SNICallback = (name, done) => done(null, names.push(name) && createSecureContext(identity));
  const server = await serving({ host: "localhost", port: 0, SNICallback }, (channel) => channel.close());
  const address = { host: "localhost", port: server.address.port, ca: identity.cert };
  expect(await collect(await connect(address))).toEqual([]);
  for (const more of [{ host: server.address.host }, { servername: "" }])
    await expect(connect({ ...address, ...more })).rejects.toThrow();
  expect(names).toEqual(["localhost"]);
});
