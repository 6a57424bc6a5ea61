import { once } from "node:events";
import { existsSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { blocksOf, FRAMEWORKS_PAGE, project, toJavaScript } from "../support/examples.ts";
import { PRESERVED } from "../support/preserved.ts";
import { ROOT } from "../support/processes.ts";

const HERE = join(ROOT, "test/frameworks");

/** The frameworks, and the versions of them that are asked for. */
export const { dependencies: FRAMEWORKS } = JSON.parse(readFileSync(join(HERE, "package.json"), "utf8"));

/** The source of each block of the page, by the name in its first line. */
export const FILES = Object.fromEntries(
  blocksOf(ROOT, FRAMEWORKS_PAGE).map(([, source]) => [/^\/\/ ([\w-]+)\.ts\n/.exec(source)[1], source]),
);

/** A new project that has the frameworks installed, and holds the page's files as TypeScript and as JavaScript. */
export function recipeProject() {
  const folder = project();
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  for (const [name] of Object.keys(FRAMEWORKS).map((name) => name.split("/"))) {
    const link = join(folder, "node_modules", name);
    if (!existsSync(link)) symlinkSync(join(HERE, "node_modules", name), link);
  }
  for (const [name, source] of Object.entries(FILES)) {
    writeFileSync(join(folder, `${name}.ts`), source);
    writeFileSync(join(folder, `${name}.js`), toJavaScript(source, "ts"));
  }
  return folder;
}

/**
 * What `codecs.ts` and the named files export, loaded afresh by Node itself, with the `folder` that they are in.
 * `everything` is a value that holds the page's class and each built-in type.
 */
export function recipes(...names) {
  const folder = recipeProject();
  const load = createRequire(join(folder, "package.json"));
  const exported = Object.assign({}, ...["codecs", ...names].map((name) => load(`./${name}.js`)));
  const price = new exported.Money(250, "EUR");
  const { "special keys": _, ...builtIn } = PRESERVED;
  const everything = {
    ...builtIn,
    instances: [price, new Map([[price, new Set([price])]])],
    "64 bits": [2n ** 64n - 1n, -(2n ** 63n)],
    text: ["", "é€😀\u2028\n\0", '"\\'],
  };
  return { ...exported, folder, price, everything };
}

/** The URL of an HTTP server that has been told to listen on loopback. It is closed when the test ends. */
export async function urlOf(server) {
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  if (!server.listening) await once(server, "listening");
  return `http://127.0.0.1:${server.address().port}`;
}

/** No codec of the page knows it. */
export class Stranger {}
