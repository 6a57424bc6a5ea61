import { CBOR_CONTESTS } from "./cbor-contests.ts";
import type { Contest } from "./contest.ts";
import { INSTANCE_CONTESTS } from "./instance-contests.ts";
import { JSON_CONTESTS } from "./json-contests.ts";
import { MSGPACK_CONTESTS } from "./msgpack-contests.ts";
import { RELEASE_CONTESTS } from "./release-contests.ts";

/** Every contest, by the name that `--only` takes. */
export const CONTESTS: Readonly<Record<string, Contest>> = {
  ...INSTANCE_CONTESTS,
  ...CBOR_CONTESTS,
  ...JSON_CONTESTS,
  ...MSGPACK_CONTESTS,
  ...RELEASE_CONTESTS,
};
