import { CBOR_CONTESTS } from "./cbor-contests.ts";
import type { Contest } from "./contest.ts";
import { JSON_CONTESTS } from "./json-contests.ts";
import { RELEASE_CONTESTS } from "./release-contests.ts";

/** Every contest, by the name that `--only` takes. */
export const CONTESTS: Readonly<Record<string, Contest>> = { ...CBOR_CONTESTS, ...JSON_CONTESTS, ...RELEASE_CONTESTS };
