import { CBOR_CONTESTS } from "./cbor-contests.ts";
import type { Contest } from "./contest.ts";

/** Every contest, by the name that `--only` takes. */
export const CONTESTS: Readonly<Record<string, Contest>> = { ...CBOR_CONTESTS };
