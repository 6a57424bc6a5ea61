import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { buildSync } from "esbuild";
import { Registry } from "freezethaw";
import { Channel, rpc } from "freezethaw/ipc";
import { chromium } from "playwright-core";
import { WebSocketServer } from "ws";
import { run } from "./projects.ts";

const PAGE = `
  import { Registry } from "freezethaw";
  import { Channel, dial, rpc } from "freezethaw/ipc/web";
  class Money {
    get euros() { return this.cents / 100; }
  }
  const classes = new Registry().register(Money, { name: "Money", fields: true });
  globalThis.shop = async () => {
    const { remote } = dial(() => new WebSocket("ws://" + location.host), { classes });
    const seen = [(await remote.price()).euros];
    const controller = new AbortController();
    try {
      for await (const price of await remote.prices({ signal: controller.signal })) {
        if (seen.push(price.euros) === 3) controller.abort();
      }
    } catch (error) {
      seen.push(error.name);
    }
    return seen;
  };
  globalThis.work = (source) => {
    const worker = new Worker(source ? URL.createObjectURL(new Blob([source])) : "/absent.js");
    const remote = rpc(new Channel(worker));
    const later = () => new Promise((resolve) => setTimeout(resolve, 1500));
    const ask = () => later().then(() => remote.throwSoon());
    return ask().then(ask).catch((error) => error.code);
  };`;

const WORKER = `
  import { Channel, rpc } from "freezethaw/ipc/web";
  const throwSoon = () => setTimeout(() => { throw new Error("From a timer"); }) && "open";
  rpc(new Channel(self), { throwSoon });
  throwSoon();`;

class Money {
  constructor(readonly cents: number) {}
}

/**
 * A page, bundled from what is installed in `folder`, calls this process, reads a stream and cancels it. It also calls
 * a worker whose timers throw, one that throws as it starts, and one that cannot be loaded.
 */
export async function callFromChromium(folder: string): Promise<void> {
  const bundled = (contents: string): string =>
    buildSync({ stdin: { contents, resolveDir: folder }, bundle: true, write: false }).outputFiles[0]!.text;
  const ending = new EventTarget();
  const ended = once(ending, "end", { signal: AbortSignal.timeout(120_000) });
  const functions = {
    price: () => new Money(150),
    async *prices({ signal }: { signal: AbortSignal }): AsyncGenerator<Money> {
      try {
        for (let cents = 100; ; cents += 100) yield new Money(cents);
      } finally {
        if (signal.aborted) ending.dispatchEvent(new Event("end"));
      }
    },
  };
  const classes = new Registry().register(Money, { fields: true });
  const server = createServer(({ url }, response) =>
    response.writeHead(url === "/" ? 200 : 404, { "content-type": "text/html" }).end("<p>"),
  ).listen(0, "127.0.0.1");
  new WebSocketServer({ server }).on("connection", (socket) => rpc(new Channel(socket, { classes }), functions));
  await once(server, "listening");
  const executablePath = process.env.CHROMIUM ?? run(folder, "sh", "-c", "command -v chromium").trim();
  const browser = await chromium.launch({ executablePath });
  try {
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
    await page.addScriptTag({ content: bundled(PAGE) });
    assert.deepEqual(await page.evaluate("shop()"), [1.5, 1, 2, "AbortError"]);
    await ended;
    const workers = JSON.stringify([bundled(WORKER), "throw new Error()", ""]);
    assert.deepEqual(await page.evaluate(`Promise.all(${workers}.map(work))`), ["open", "CLOSED", "CLOSED"]);
  } finally {
    await browser.close();
    server.close();
  }
}
