import { open } from "node:fs/promises";
import { CodecError } from "@freezethaw/types-serialiser";
import { Log } from "./log.ts";
import { isCompressedName, pathOf } from "./names.ts";
import { Choices, type StoreOptions } from "./options.ts";
import { inTurn } from "./turns.ts";

/**
 * Adds a record to a CBOR sequence or an NDJSON file, which is made if need be. Once this resolves, the record
 * outlasts the process. A torn last record is first moved to a file beside it, named `<path>.<offset>-<id>.torn`.
 * Calls in one process may overlap, and keep their order. Only one process at a time may append to a file.
 *
 * @throws CodecError if the value cannot be encoded or the file is damaged, or else the system's own error.
 */
export async function append(path: string | URL, value: unknown, options?: StoreOptions): Promise<void> {
  const name = pathOf(path);
  const choices = new Choices(options);
  const format = choices.formatFor(name);
  if (format === "msgpack" || isCompressedName(name))
    throw new CodecError("OPTION", "append writes only CBOR and NDJSON, uncompressed");
  const bytes = choices.writer(format, { indent: 0, magic: true })(value);
  await inTurn(name, async (realPath) => {
    const handle = await open(realPath, "a+");
    try {
      const log = new Log(handle, realPath, choices.limits);
      await log.checkFormat(format);
      await (format === "cbor" ? log.appendCbor(bytes) : log.appendLine(bytes));
      if (choices.sync) await log.sync();
    } finally {
      await handle.close();
    }
  });
}
