import type { Limits } from "@freezethaw/types-serialiser";
import type { Format } from "./formats.ts";
import { note } from "./terminal.ts";

/** The command line's options. */
export interface Flags extends Limits {
  readonly from?: Format;
  readonly to?: Format;
  readonly output?: string;
  readonly verbose?: boolean;
  readonly preserveTypes?: boolean;
  readonly salvage?: boolean;
  readonly follow?: boolean;
  readonly bytes?: "base64url" | "hex" | "text";
  readonly invalidText?: "error" | "replace" | "bytes";
  readonly duplicateKeys?: "error" | "last";
  readonly canonical?: boolean;
  readonly relaxed?: boolean;
  readonly ascii?: boolean;
  readonly indent?: number;
  readonly codePage?: string;
}

export function limitsOf({ maxDepth, maxSize, maxItems }: Flags): Limits {
  return { maxDepth, maxSize, maxItems };
}

/** What to make of faulty text and repeated keys in CBOR and MessagePack. */
export function leniencyOf({ invalidText, duplicateKeys }: Flags): Pick<Flags, "invalidText" | "duplicateKeys"> {
  return { invalidText, duplicateKeys };
}

/** Tells the user of each of these flags that was given, since it changes nothing about `output`. */
export function noteUnusedFlags(flags: Flags, names: readonly (keyof Flags)[], output: string): void {
  for (const name of names) {
    const flag = name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    if (flags[name] !== undefined) note(`--${flag} has no effect on ${output}`);
  }
}
