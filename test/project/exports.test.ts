import { createRequire } from "node:module";
import { expect, it } from "vitest";

// A released name stays for good. This list shows any that is removed, or added by accident.

const require = createRequire(import.meta.url);
const { exports } = require("../../package.json");
const VERBS =
  "decode decodePrefix decodeSequence decodeStream decoderStream encode encodeStream encoderStream incremental";
const TYPES =
  "BooleanValue CodecError ERROR ErrorValue FALSE Frozen Registry TRUE asBool isBool isError isFalse isTrue";
const sized = (widths, ...patterns) =>
  patterns.flatMap((pattern) => widths.map((width) => pattern.replace("#", width))).join(" ");

const NAMES = {
  ".": TYPES,
  "./types-serialiser": TYPES,
  "./cbor": `${VERBS} Cbor MAGIC Simple Tagged annotate asBytes asCbor asFloat16 asFloat32 asFloat64 asInt asMap asText diagnose encodeInto fromDiagnostic pick pickRaw tag validate`,
  "./cbor/core":
    "CodecError Simple Tagged createCbor decode decodePrefix decodeSequence encode tag withBuiltins withCanonical withClasses withExact withPacking withSharing",
  "./json": `${VERBS} Json decodeElements parse stringify`,
  "./json/builder": "JsonBuilder",
  "./msgpack": `${VERBS} Extension Msgpack asFloat32 asFloat64`,
  "./store": "append keyvSerializer load loadAll openLog save",
  "./testing": "checkSamples",
  "./ipc": "Channel IpcError connect dial listen rpc validated withOptions",
  "./ipc/web": "Channel IpcError dial rpc validated withOptions",
  "./ipc/nats": "client serve",
  "./cli": "main",
  "./ecb": [
    sized(
      [32, 64],
      "ctz#",
      "clz#",
      "ld#",
      "isPot#",
      "popcount#",
      "mix#",
      "unmix#",
      "hilbert2dIndexToCoord#",
      "hilbert2dCoordToIndex#",
      "i2aU#",
      "i2aI#",
      "I2A_I#_DIGITS",
      "I2A_U#_DIGITS",
    ),
    sized([8, 16, 32, 64], "rotl#", "rotr#", "gray#Encode", "gray#Decode"),
    sized([8, 16, 32], "bitrev#"),
    sized(
      [16, 32, 64],
      "bswap#",
      "beU#ToHost",
      "leU#ToHost",
      "hostToBeU#",
      "hostToLeU#",
      "peekU#U",
      "peekBeU#U",
      "peekLeU#U",
      "pokeU#U",
      "pokeBeU#U",
      "pokeLeU#U",
    ),
    sized([2, 3, 4, 5, 6, 7, 8, 9], "i2a#", "i2a0#"),
    sized([5, 10], "i2aX#", "I2A_MAX_X#"),
    sized([16, 32], "floatToBinary#", "binary#ToFloat"),
    "I2A_MAX_DIGITS bigEndian littleEndian ldexpf mod divRd divRu",
    "doubleToBinary64 binary64ToDouble binary128ToDouble binary32ToBinary16 binary16ToBinary32",
  ].join(" "),
};

it("has these entries", () => {
  expect(Object.keys(exports).sort()).toEqual([...Object.keys(NAMES), "./package.json"].sort());
});

it.each(Object.entries(NAMES))("exports these names from %s", (entry, names) => {
  for (const condition of ["default", "require"]) {
    const module = require(`../../${exports[entry][condition]}`);
    expect(Object.keys(module).sort()).toEqual(names.split(" ").sort());
    const renamed = Object.keys(module).filter(
      (name) => typeof module[name] === "function" && module[module[name].name] !== module[name],
    );
    expect(renamed).toEqual([]);
  }
});
