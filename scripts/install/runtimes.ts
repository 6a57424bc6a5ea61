// Runs the smoke suite, from an installed tarball, in Chromium, Bun, Deno, and the newest and oldest Nodes.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { chromium } from "playwright-core";
import { callFromChromium } from "./calls-in-chromium.ts";
import { installNode } from "./nodes.ts";
import { checkEach, copyProgram, pack, project, root, run } from "./projects.ts";
import { useLibrary } from "./uses.ts";

const PASSED = /^smoke: \d+ checks hold/;
/** The page first shows that the policy is in force, and that there is no Buffer. */
const PREAMBLE = `
  if (typeof Buffer !== "undefined") throw new Error("There is a Buffer");
  if ((() => { try { return globalThis.eval("true"); } catch { return false; } })()) throw new Error("eval is allowed");`;

const folder = project("runtimes", ...pack("."), "bun@latest", "deno@latest");
copyProgram(folder, "smoke.js", "smoke.mjs");

const { engines } = JSON.parse(readFileSync(join(root, "package.json"), "utf8")) as { engines: { node: string } };
/** The lowest minor version of each range. */
const oldestNodes = engines.node.match(/\d+\.\d+(?=\.)/g)!;

function runIn(runtime: string, ...args: string[]): void {
  assert.match(run(folder, join(folder, "node_modules/.bin", runtime), ...args, "smoke.mjs"), PASSED);
}

function runInNode(version?: string): void {
  const node = installNode(version);
  assert.match(run(folder, node, "smoke.mjs"), PASSED);
  useLibrary(folder, [node]);
}

async function runInChromium(): Promise<void> {
  const { outputFiles } = buildSync({
    entryPoints: [join(folder, "smoke.mjs")],
    bundle: true,
    format: "esm",
    banner: { js: PREAMBLE },
    write: false,
  });
  const server = createServer(({ url }, response) => {
    const isScript = url === "/smoke.js";
    response.writeHead(200, {
      "Content-Security-Policy": "default-src 'self'",
      "Content-Type": `text/${isScript ? "javascript" : "html"}; charset=utf-8`,
    });
    response.end(isScript ? outputFiles[0]!.text : '<script type="module" src="/smoke.js"></script>');
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const executablePath = process.env.CHROMIUM ?? run(folder, "sh", "-c", "command -v chromium").trim();
  const browser = await chromium.launch({ executablePath });
  try {
    const page = await browser.newPage();
    const failed = page.waitForEvent("pageerror", { timeout: 120_000 }).then((error) => Promise.reject(error));
    const passed = page.waitForEvent("console", {
      predicate: (message) => PASSED.test(message.text()),
      timeout: 120_000,
    });
    await Promise.all([
      Promise.race([passed, failed]),
      page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`),
    ]);
  } finally {
    await browser.close();
    server.close();
  }
}

await checkEach({
  "Chromium, with no eval and no Buffer": runInChromium,
  "Chromium calls a Node server": () => callFromChromium(folder),
  Bun: () => runIn("bun"),
  Deno: () => runIn("deno", "run", "--no-prompt"),
  "the newest Node": () => runInNode(),
  ...Object.fromEntries(oldestNodes.map((version) => [`Node ${version}`, () => runInNode(version)])),
});
