import { checkDecoded } from "@freezethaw/codec-kit/classes";
import type { Reading } from "../../core/decode/config.ts";
import type { TagReader, Tags } from "../../core/options.ts";

// The hooks of a class are checked by its thawer. This does the same for a class that is written under a tag.

export const exactReading: Reading = {
  configure(config): void {
    const { exact, tags } = config.settings;
    if (!exact || tags === undefined) return;
    const entries = Object.entries(tags).map(([tag, entry]) => [
      tag,
      typeof entry === "function" ? entry : checked(entry.decode),
    ]);
    config.settings = { ...config.settings, tags: Object.fromEntries(entries) as Tags };
  },
};

function checked(decode: TagReader): TagReader {
  return (content, tag) => checkDecoded(decode(content, tag));
}
