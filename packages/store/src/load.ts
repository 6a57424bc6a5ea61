import { readUtf8 } from "@freezethaw/codec-kit/text";
import type { OutputOf, WithSchema } from "@freezethaw/types-serialiser";
import { peek, readWhole, SAMPLE_SIZE } from "./chunks.ts";
import type { Content } from "./content.ts";
import { DamagedRange, report } from "./damage.ts";
import { detectFormat, type FormatHints, fits } from "./detection/detection.ts";
import { deferHoles, failAtGap } from "./gaps.ts";
import { decompressed } from "./gzip/decompress.ts";
import { type Format, isCompressedName, isYamlName, kindOfName, pathOf, yamlError } from "./names.ts";
import { type StoreOptions, StoreSettings } from "./options.ts";
import { fileContent } from "./read-file.ts";
import { isUtf16Or32 } from "./records/lines.ts";
import { readContent } from "./records/read.ts";

/**
 * The value in a file of CBOR, JSON or MessagePack, compressed with gzip or not.
 *
 * @throws CodecError if the format is not clear or the content is faulty, or else the system's own error.
 */
export async function load<Given = never>(
  path: string | URL,
  options?: WithSchema<StoreOptions, Given>,
): Promise<OutputOf<Given>> {
  const name = pathOf(path);
  const settings = new StoreSettings(options);
  const { limits } = settings;
  const { pieces } = await contentOf(name, settings);
  const bytes = await readWhole(failAtGap(pieces), limits.maxSize);
  return settings
    .codec(settings.format ?? formatOf(name, bytes, { isSequence: false, isPartial: false, limits }))
    .decode(bytes);
}

/**
 * The records of a file that `append` wrote, or of any other sequence, one at a time. With `onDamage`, it reports
 * what it cannot read and goes on.
 *
 * @throws CodecError after the last whole record: `TRUNCATED` for a torn end or a file that is cut during the read,
 *   and another code for damage.
 */
export async function* loadAll<Given = never>(
  path: string | URL,
  options?: WithSchema<StoreOptions, Given>,
): AsyncGenerator<OutputOf<Given>, void, undefined> {
  const name = pathOf(path);
  const settings = new StoreSettings(options);
  const { onDamage, limits } = settings;
  const { pieces, release } = await contentOf(name, settings);
  const { head, isAll, chunks } = await peek(onDamage ? pieces : deferHoles(pieces), SAMPLE_SIZE);
  try {
    const hints = { isSequence: true, isPartial: !isAll, limits };
    // Any format will do for no content. There may still be damaged gzip to report.
    const format = settings.format ?? (head.length === 0 ? "json" : formatOf(name, head, hints));
    for await (const entries of readContent({ pieces: chunks, release }, head, settings.reader(format))) {
      // An iterator here would be saved and restored at each yield.
      for (let i = 0; i < entries.length; i++) {
        const entry = entries[i];
        if (entry instanceof DamagedRange) await report(entry, onDamage);
        else yield entry as OutputOf<Given>;
      }
    }
  } finally {
    await chunks[Symbol.asyncIterator]().return?.();
  }
}

/** The format of a sequence that is not empty, as `loadAll` would find it. */
export async function formatOfContent(name: string, settings: StoreSettings): Promise<Format> {
  const { head, isAll, chunks } = await peek((await contentOf(name, settings)).pieces, SAMPLE_SIZE);
  await chunks[Symbol.asyncIterator]().return?.();
  return formatOf(name, head, { isSequence: true, isPartial: !isAll, limits: settings.limits });
}

function contentOf(name: string, { limits: { maxSize } }: StoreSettings): Promise<Content> {
  return decompressed(fileContent(name, maxSize), { maxSize, isCompressedName: isCompressedName(name) });
}

function formatOf(name: string, bytes: Buffer, given: FormatHints): Format {
  const hints = { ...given, named: kindOfName(name)?.format };
  // Much YAML would pass for a sequence of CBOR or MessagePack. YAML that is also JSON can be read.
  if (isYamlName(name) && isText(bytes) && !fits("json", bytes, hints)) throw yamlError("read");
  return detectFormat(bytes, hints);
}

function isText(bytes: Buffer): boolean {
  return (
    isUtf16Or32(bytes) || readUtf8(bytes.subarray(0, bytes.findLastIndex((byte) => byte < 0x80) + 1)) !== undefined
  );
}
