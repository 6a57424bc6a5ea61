import { fork } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it, onTestFinished } from "vitest";
import { RELEASES } from "../../scripts/support/releases.ts";
import { collect, same } from "../support/checks.ts";
import { built, newFolder, ROOT } from "../support/processes.ts";

/** Channels of two checkouts, on the two ends of a port. */
function overPort(...checkouts) {
  const ports = Object.values(new MessageChannel());
  const channels = checkouts.map((checkout, i) => new (built("ipc", checkout).Channel)(ports[i]));
  onTestFinished(() => {
    for (const channel of channels) channel.destroy();
  });
  return channels;
}

const floats = new Float32Array(1 << 19).map((_, i) => i);
const LARGE = [new Uint8Array(floats.buffer), { floats, more: [floats.slice(1), "after"] }, "x".repeat(1 << 20)];

describe.each(RELEASES)("with $version", ({ version, checkout }) => {
  describe.each([
    ["first", checkout, ROOT],
    ["second", ROOT, checkout],
  ])("as the %s side", (_role, first, second) => {
    it("a port carries large binary values", async () => {
      const [sender, receiver] = overPort(first, second);
      for (const value of LARGE) sender.send(value);
      const [received] = await Promise.all([collect(receiver), sender.close()]);
      same(received, LARGE);
    });

    // 0.1.0 took only a child whose stdio is piped.
    it.each(version === "0.1.0" ? [true] : [true, false])("a forked child echoes, with silent %s", async (silent) => {
      const file = join(newFolder(), "child.cjs");
      const ipc = `require("node:module").createRequire(${JSON.stringify(join(second, "package.json"))})("freezethaw/ipc")`;
      const echo = "for await (const value of channel) await channel.send(value);";
      writeFileSync(file, `const channel = new (${ipc}.Channel)(process); (async () => { ${echo} })();`);
      const channel = new (built("ipc", first).Channel)(fork(file, { silent, execArgv: [] }));
      channel.send("echo");
      same((await Promise.all([collect(channel), channel.close()]))[0], ["echo"]);
    });

    // In 0.1.0, rpc took only the channels of its own copy of the package.
    if (version === "0.1.0") return;

    it("one version's rpc runs on the other's channels", async () => {
      const [a, b] = overPort(first, first);
      const { rpc } = built("ipc", second);
      rpc(b, {
        async *each(values, { onValue }) {
          for (const value of values) yield onValue(value);
        },
      });
      same(await collect(await rpc(a).each(LARGE, { onValue: (value) => value })), LARGE);
    });
  });
});
