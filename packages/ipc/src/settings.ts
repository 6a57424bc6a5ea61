import type { CborOptions } from "@freezethaw/cbor";
import { type Settings, settingsOf } from "@freezethaw/cbor/toolkit";
import { FOR_ANY_PEER } from "@freezethaw/codec-kit/builtins";
import { ownOptions } from "@freezethaw/codec-kit/options";

const MAX_SIZE = 64 * 1024 * 1024;

/** CBOR's settings, with the defaults for messages. One gives way to a canonical form that would contradict it. */
export function messageSettings(options: CborOptions = {}): Settings {
  ownOptions(options);
  const {
    canonical,
    preserveTypes = canonical !== "dcbor",
    allowSharing = !canonical,
    allowCycles = true,
    maxSize = MAX_SIZE,
  } = options;
  return { ...settingsOf({ ...options, preserveTypes, allowSharing, allowCycles, maxSize }), [FOR_ANY_PEER]: true };
}
