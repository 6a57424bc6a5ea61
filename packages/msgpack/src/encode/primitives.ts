import { freezeBuiltin } from "@freezethaw/codec-kit/classes";
import { Failure } from "@freezethaw/codec-kit/failures";
import { Encoder as LibraryEncoder } from "@msgpack/msgpack";
import type { Encoder } from "./encoder.ts";
import { prepareFrozen } from "./instances.ts";
import { WHOLE_ITEM } from "./packer.ts";

/** Holds the place of a primitive that the library would write without asking. */
class StandIn {}

let wide: LibraryEncoder | undefined;

/** As the library would write it if every number were a float and every bigint took 64 bits. */
function wideItem(value: number | bigint): Uint8Array {
  wide ??= new LibraryEncoder({ useBigInt64: true, forceIntegerToFloat: true, initialBufferSize: 16 });
  return wide.encodeSharedRef(value);
}

/** The library takes -0 for the integer 0. */
export function prepareNegativeZero({ packer }: Encoder): unknown {
  return packer.prepare(new StandIn(), WHOLE_ITEM, wideItem(-0));
}

export function prepareOddPrimitive(encoder: Encoder, value: unknown, depth: number): unknown {
  const { preserveTypes } = encoder.settings;
  if (value === undefined) {
    return preserveTypes
      ? prepareFrozen(encoder, new StandIn(), freezeBuiltin("undefined", value, "MSGPACK"), depth)
      : value;
  }
  if (typeof value !== "bigint") {
    throw new Failure("UNSUPPORTED", "MessagePack has no form for it: leave it out").about(`a ${typeof value}`);
  }
  if (preserveTypes || value >= 2n ** 64n || value < -(2n ** 63n)) {
    return prepareFrozen(encoder, value, freezeBuiltin("BigInt", value, "MSGPACK"), depth);
  }
  return Number.isSafeInteger(Number(value))
    ? Number(value)
    : encoder.packer.prepare(value, WHOLE_ITEM, wideItem(value));
}
