import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { load, loadAll } from "@freezethaw/store";
import { expect, it } from "vitest";
import { Random } from "../../scripts/support/random.ts";
import { newFolder, nodeArguments, ROOT } from "../support/processes.ts";

const KILLS = 200;
const LOGS = ["log.cbor", "log.ndjson"];
/** Each set of files outlives this many kills, so that writers inherit torn ends and the logs stay small. */
const KILLS_PER_FOLDER = 5;

/** Every fourth record is large, so that a kill can land inside a write. */
const WRITER = `
  import { writeSync } from "node:fs";
  import { append, save } from "freezethaw/store";
  const [folder, run] = process.argv.slice(1);
  const write = async (name, put) => {
    for (let turn = 0; ; turn++) {
      const size = turn % 4 === 1 ? 4e5 : 10;
      await put(folder + "/" + name, { id: run + "." + turn, size, pad: "x".repeat(size) });
      writeSync(1, name + " " + run + "." + turn + "\\n");
    }
  };
  await Promise.all([write("state.cbor", save), ...${JSON.stringify(LOGS)}.map((name) => write(name, append))]);`;

it(`loses nothing that was acknowledged, at ${KILLS} seeded kills`, async () => {
  const random = new Random(200);
  const whole = ({ id, size, pad }) => (pad.length === size ? id : undefined);
  for (let first = 0; first < KILLS; first += KILLS_PER_FOLDER) {
    const folder = newFolder();
    const acknowledged = { "state.cbor": [], "log.cbor": [], "log.ndjson": [] };
    for (let run = first; run < first + KILLS_PER_FOLDER; run++) {
      const child = spawn(process.execPath, [...nodeArguments(WRITER), folder, run], {
        cwd: ROOT,
        stdio: ["ignore", "pipe", "inherit"],
      });
      let said = "";
      child.stdout.on("data", (chunk) => {
        said += chunk;
      });
      while (!Object.keys(acknowledged).every((name) => said.includes(name))) await once(child.stdout, "data");
      await sleep(random.integer(0, 30));
      child.kill("SIGKILL");
      expect((await once(child, "close"))[1]).toBe("SIGKILL");
      for (const [, name, id] of said.matchAll(/(\S+) (\S+)\n/g)) acknowledged[name].push(id);

      const turn = Number(acknowledged["state.cbor"].at(-1).split(".")[1]);
      expect([`${run}.${turn}`, `${run}.${turn + 1}`]).toContain(whole(await load(join(folder, "state.cbor"))));
      for (const name of LOGS) {
        const ids = [];
        try {
          for await (const record of loadAll(join(folder, name))) ids.push(whole(record));
        } catch (error) {
          expect(error.code).toBe("TRUNCATED");
        }
        expect(ids.filter((id) => id === undefined || acknowledged[name].includes(id))).toEqual(acknowledged[name]);
      }
    }
    for (const name of readdirSync(folder).filter((file) => file.endsWith(".torn")))
      expect(statSync(join(folder, name)).size).toBeGreaterThan(0);
    rmSync(folder, { recursive: true });
  }
});

it("leaves one whole winner when processes save at once", async () => {
  const path = join(newFolder(), "state.json");
  const source = `
    import { save } from "freezethaw/store";
    const [path, letter] = process.argv.slice(1);
    for (let i = 0; i < 30; i++) await save(path, letter.repeat(5e5));`;
  const children = [..."abcd"].map((letter) =>
    spawn(process.execPath, [...nodeArguments(source), path, letter], { cwd: ROOT }),
  );
  expect(await Promise.all(children.map(async (child) => (await once(child, "exit"))[0]))).toEqual([0, 0, 0, 0]);
  const text = await load(path);
  expect(text === text[0].repeat(5e5)).toBe(true);
});
