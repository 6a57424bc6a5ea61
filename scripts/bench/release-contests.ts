import type { Codec, CommonOptions, Registry } from "freezethaw";
import { latestRelease } from "../support/releases.ts";
import { shopClasses } from "../support/shop.ts";
import { products } from "./cbor-contests.ts";
import type { Contest } from "./contest.ts";
import { documents, messages } from "./workloads.ts";

type Formats = Record<string, new (options: CommonOptions) => Codec>;

function beside(format: "Cbor" | "Json" | "Msgpack"): Contest {
  const entry = format.toLowerCase();
  const codecOf = (module: Formats, classes: Registry): Codec => new module[format]!({ classes, preserveTypes: true });
  return {
    title: `${format}, beside the latest release`,
    operations: ["encode", "decode"],
    workloads: (folder) => [...documents(folder), ...messages(), ...products()],
    contenders: {
      ours: async () => codecOf(await import(`freezethaw/${entry}`), shopClasses()),
      released: async () => {
        const types = latestRelease<typeof import("freezethaw")>("types-serialiser");
        return codecOf(latestRelease(entry), shopClasses(new types.Registry()));
      },
    },
  };
}

export const RELEASE_CONTESTS: Record<string, Contest> = {
  "released-cbor": beside("Cbor"),
  "released-json": beside("Json"),
  "released-msgpack": beside("Msgpack"),
};
