import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";
import { join } from "node:path";
import { keyvSerializer } from "@freezethaw/store";
import KeyvRedis from "@keyv/redis";
import Keyv from "keyv";
import { expect, it, vi } from "vitest";
import { same } from "../support/checks.ts";
import { testClasses } from "../support/classes.ts";
import { PRESERVED } from "../support/preserved.ts";
import { newFolder, startedRedis } from "../support/processes.ts";

it("keeps every type in Redis through Keyv, in each format, and lets entries expire", async () => {
  const port = await startedRedis();
  const caches = [undefined, "json", "msgpack"].map(
    (format) =>
      new Keyv({
        store: new KeyvRedis(`redis://127.0.0.1:${port}`),
        throwOnErrors: true,
        ...keyvSerializer({ format, classes: testClasses() }),
      }),
  );
  try {
    for (const writer of caches) {
      await writer.set("all", PRESERVED);
      for (const reader of caches) same(await reader.get("all"), PRESERVED);
      await writer.set("brief", ":text", 300);
      expect(await writer.get(["brief", "absent"])).toEqual([":text", undefined]);
      await vi.waitFor(async () => expect(await writer.get("brief")).toBeUndefined(), { timeout: 10_000 });
    }
  } finally {
    await Promise.all(caches.map((cache) => cache.disconnect()));
  }
});

it("keeps every type through Keyv 6", async () => {
  // It asks for a newer Node than we do, so as a dependency it would make every install of the project warn.
  const folder = newFolder();
  execFileSync("npm", [
    "install",
    "--prefix",
    folder,
    "--ignore-scripts",
    "--no-audit",
    "--loglevel=error",
    "keyv@6.1.0",
  ]);
  const { Keyv: Keyv6 } = createRequire(join(folder, "package.json"))("keyv");
  const store = new Map();
  const cache = new Keyv6({ store, ...keyvSerializer({ classes: testClasses() }) });
  await cache.set("all", PRESERVED);
  same(await cache.get("all"), PRESERVED);
  expect(JSON.stringify([...store.values()])).toContain(Buffer.from("d9d9f7", "hex").toString("base64"));
});
