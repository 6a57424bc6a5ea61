import { FASTEST } from "./cbor-contests.ts";
import type { Contest } from "./contest.ts";
import { documents, messages } from "./workloads.ts";

export const MSGPACK_CONTESTS: Record<string, Contest> = {
  msgpack: {
    title: "MessagePack",
    operations: ["encode", "decode"],
    workloads: (folder) => [...documents(folder), ...messages()],
    contenders: {
      ours: () => import("freezethaw/msgpack"),
      "@msgpack alone": async () => {
        // Its classes keep their buffers between calls, and are its quickest way.
        const { Decoder, Encoder } = await import("@msgpack/msgpack");
        const [encoder, decoder] = [new Encoder(), new Decoder()];
        return { encode: (value) => encoder.encode(value), decode: (bytes) => decoder.decode(bytes) };
      },
      msgpackr: FASTEST.msgpackr!,
    },
  },
};
