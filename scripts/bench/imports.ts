// Times the loading of each codec, in a fresh process every time, beside that of its peer.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { table } from "../support/cli.ts";

const ROUNDS = 30;
const PAIRS = [
  ["freezethaw/cbor", "cbor-x"],
  ["freezethaw/json", "superjson"],
  ["freezethaw/msgpack", "msgpackr"],
] as const;
const LOADERS = { import: ["module", "await import"], require: ["commonjs", "require"] } as const;

function milliseconds(name: string, [inputType, load]: readonly [string, string]): number {
  const source = `const from = performance.now(); ${load}("${name}"); const to = performance.now(); console.log(to - from);`;
  const cwd = fileURLToPath(new URL("../../..", import.meta.url));
  const env = { ...process.env, FORCE_COLOR: "0" };
  return Number(execFileSync(process.execPath, ["--input-type", inputType, "--eval", source], { cwd, env }));
}

const rows = PAIRS.flatMap(([ours, peer]) =>
  Object.entries(LOADERS).map(([how, loader]) => {
    let [ourBest, peerBest] = [Infinity, Infinity];
    for (let round = 0; round < ROUNDS; round++) {
      ourBest = Math.min(ourBest, milliseconds(ours, loader));
      peerBest = Math.min(peerBest, milliseconds(peer, loader));
    }
    const times = [ourBest, peerBest].map((time) => `${time.toFixed(1)} ms`);
    return [`${how} ${ours}`, times[0]!, peer, times[1]!, (peerBest / ourBest).toFixed(2)];
  }),
);
console.log(
  `== Loading, best of ${ROUNDS} processes ==\n\n${table([["", "ours", "peer", "theirs", "ratio"], ...rows])}`,
);
