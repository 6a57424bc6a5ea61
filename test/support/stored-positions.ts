import { readFileSync } from "node:fs";
import { crc32, gunzipSync } from "node:zlib";
import { loadAll, openLog } from "@freezethaw/store";
import { expect } from "vitest";
import { collect, same } from "./checks.ts";

/** The checksum of a position, worked out as docs/stored-formats.md says. */
function checksumOf(file, isGzip, start, length) {
  const context = Math.max(0, start - (start % 1024) - 1024);
  const content = isGzip ? gunzipSync(file.subarray(start)) : file.subarray(start);
  const ranges = [file.subarray(0, context > 0 ? 256 : 0), file.subarray(context, start), content.subarray(0, length)];
  return crc32(Buffer.concat(ranges)) % 2 ** 31;
}

/** Checks that each log of the folder's `positions.json` still gives its positions, and still reads on after each. */
export async function checkStoredPositions(folder, options) {
  const list = new URL(`${folder}/positions.json`);
  for (const [path, positions] of Object.entries(JSON.parse(readFileSync(list, "utf8")))) {
    const file = new URL(path, list);
    const log = await openLog(file, options);
    const entries = (await collect(loadAll(file, options))).map((value, i) => ({ value, position: positions[i] }));
    same(await collect(log.read()), entries);
    for (const [i, after] of positions.entries()) {
      const [, start, length, checksum] = after.split("-").map(Number);
      expect(checksum).toBe(checksumOf(readFileSync(file), path.endsWith(".gz"), start, length));
      same(await collect(log.read({ after })), entries.slice(i + 1));
    }
  }
}
