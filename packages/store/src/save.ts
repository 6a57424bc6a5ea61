import { promisify } from "node:util";
import { gzip } from "node:zlib";
import { realPath, writeWholeFile } from "@freezethaw/codec-kit/files";
import { runInOrder } from "./file-queue.ts";
import { isCompressedName, kindOfName, pathOf } from "./names.ts";
import { type StoreOptions, StoreSettings } from "./options.ts";
import { endsInDigit } from "./records/lines.ts";

/**
 * Replaces the file with one that holds `value`, atomically and durably: whatever happens, the path names the old
 * file or the new one, whole. The extension or `format` picks the format, and `.gz` compresses.
 *
 * @throws CodecError if the value cannot be encoded within the limits, or else the system's own error.
 */
export async function save(path: string | URL, value: unknown, options?: StoreOptions): Promise<void> {
  const name = pathOf(path);
  const settings = new StoreSettings(options);
  const format = settings.formatFor(name);
  const bytes = format === "json" ? jsonFile(value, name, settings) : settings.writer(format)(value);
  await runInOrder(realPath(name), async () => {
    await writeWholeFile(name, isCompressedName(name) ? await promisify(gzip)(bytes) : bytes);
  });
}

/** NDJSON ends with a line feed. So does a bare number, which `append` and `loadAll` would otherwise take for torn. */
function jsonFile(value: unknown, name: string, settings: StoreSettings): Uint8Array {
  const { maxSize } = settings.limits;
  const kind = kindOfName(name);
  const isLine = kind?.format === "json" && kind.isSequence;
  const text = settings.writer("json", isLine ? { indent: 0, maxSize: Math.max(0, maxSize - 1) } : {})(value);
  return isLine || (endsInDigit(text) && text.length < maxSize) ? Buffer.concat([text, Buffer.from("\n")]) : text;
}
