import { promisify } from "node:util";
import { gzip } from "node:zlib";
import { AtomicFile } from "@freezethaw/types-serialiser/files";
import { Choices, isCompressedName, pathOf, type StoreOptions } from "./formats.ts";
import { inTurn } from "./turns.ts";

/**
 * Replaces the file with one that holds `value`, atomically and durably: whatever happens, the path names the old
 * file or the new one, whole. The extension or `format` picks the format, and `.gz` compresses.
 *
 * @throws CodecError if the value cannot be encoded within the limits, or else the system's own error.
 */
export async function save(path: string | URL, value: unknown, options?: StoreOptions): Promise<void> {
  const name = pathOf(path);
  const choices = new Choices(options);
  const format = choices.formatFor(name);
  const isLine = format === "json" && /\.(ndjson|jsonl)(\.gz)?$/i.test(name);
  const maxSize = Math.max(0, choices.limits.maxSize - 1);
  const bytes = isLine
    ? Buffer.concat([choices.encode(format, value, { indent: 0, maxSize }), Buffer.from("\n")])
    : choices.encode(format, value);
  await inTurn(name, async () => {
    const content = isCompressedName(name) ? await promisify(gzip)(bytes) : bytes;
    const file = await AtomicFile.create(name);
    try {
      await file.write(content);
      await file.commit();
    } catch (error) {
      await file.discard();
      throw error;
    }
  });
}
