import { createHash } from "node:crypto";
import { mkdir, readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { writeWholeFile } from "@freezethaw/codec-kit/files";
import { parse, print } from "./notation.ts";
import type { Problem } from "./report.ts";

// The folder has one file for each form. A file's name comes from its text, so branches and processes that add
// different forms never touch the same file, and those that add the same form write the same file.

/** What some formats once wrote for a sample. */
export interface Form {
  readonly sample: string;
  /** The models of those formats. */
  readonly formats: readonly string[];
  /** Each instance in it is a `Frozen`. */
  readonly value: unknown;
}

export interface StoredForm extends Form {
  readonly file: string;
}

const HEADER = "# Written by checkSamples of freezethaw/testing. Commit this file, and never edit it.\n";
/** Names that start with a dot are temporary files, or a system's own. */
const FORM_FILE = /^[^.].*\.sample$/i;
const CHECKSUM_IN_NAME = /-([\da-f]{12})\.sample$/i;
const MAX_STEM_LENGTH = 40;
const RESTORE = "Restore the file from version control";

/** The forms in a folder, which need not exist, and what is wrong with its files. */
export async function readForms(folder: string): Promise<{ forms: StoredForm[]; problems: Problem[] }> {
  const files = await readdir(folder).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== "ENOENT") throw error;
    return [];
  });
  const forms: StoredForm[] = [];
  const problems: Problem[] = [];
  for (const file of files.filter((name) => FORM_FILE.test(name)).sort()) {
    try {
      const text = textOf(await readFile(join(folder, file)));
      const form = { ...formIn(text), file };
      forms.push(form);
      if (isEdited(file, text)) {
        problems.push({
          sample: form.sample,
          file,
          finding: "The file has been edited: its text no longer has the checksum in its name.",
          advice: `${RESTORE}. It stands for data that is already stored, which a search and replace does not reach.`,
        });
      }
    } catch (error) {
      problems.push({ file, finding: `The file cannot be read. ${(error as Error).message}`, advice: `${RESTORE}.` });
    }
  }
  return { forms, problems };
}

export async function writeForm(folder: string, { sample, formats, value }: Form): Promise<void> {
  const text = HEADER + print({ sample, formats, value });
  await mkdir(folder, { recursive: true });
  await writeWholeFile(join(folder, `${stemOf(sample)}-${checksumOf(text)}.sample`), Buffer.from(text));
}

/** Some of Windows' tools save text as UTF-16, with a byte-order mark. */
function textOf(bytes: Buffer): string {
  if (bytes[0] === 0xfe && bytes[1] === 0xff) bytes.swap16();
  return bytes.toString(bytes[0] === 0xff && bytes[1] === 0xfe ? "utf16le" : "utf8").replace(/^\ufeff|\r(?=\n)/g, "");
}

function formIn(text: string): Form {
  const form = Object(parse(text)) as Partial<Form>;
  const { sample, formats, value } = form;
  const isModel = (name: unknown): boolean => name === "CBOR" || name === "JSON" || name === "MSGPACK";
  if (typeof sample === "string" && Array.isArray(formats) && formats.some(isModel) && "value" in form)
    return { sample, formats, value };
  throw new Error('It must have "sample", "value", and "formats" with "CBOR", "JSON" or "MSGPACK"');
}

/** A file with no checksum in its name was written by hand. */
function isEdited(file: string, text: string): boolean {
  const checksum = CHECKSUM_IN_NAME.exec(file)?.[1];
  return checksum !== undefined && checksum.toLowerCase() !== checksumOf(text);
}

/** It leaves out what git and editors change: line endings, indentation, blank lines, and comments such as a licence. */
function checksumOf(text: string): string {
  const lines = text.split(/[\r\n]/).map((line) => line.trim());
  const content = lines.filter((line) => !/^($|#|\/\/)/.test(line)).join("\n");
  return createHash("sha256").update(content).digest("hex").slice(0, 12);
}

/** As much of a sample's name as is safe in a file's name on every system. The checksum tells similar names apart. */
function stemOf(sample: string): string {
  const words = sample.normalize("NFD").replace(/\p{M}/gu, "").match(/\w+/g) ?? ["sample"];
  return words.join("-").toLowerCase().slice(0, MAX_STEM_LENGTH);
}
