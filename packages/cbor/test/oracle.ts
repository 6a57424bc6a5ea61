// A slow, obvious CBOR codec for untagged data, straight from RFC 8949. It shares no code with the real one.

function head(major, argument) {
  const n = BigInt(argument);
  if (n < 24n) return [(major << 5) | Number(n)];
  const width = [1, 2, 4, 8].find((bytes) => n < 1n << BigInt(8 * bytes));
  return [(major << 5) | (24 + Math.log2(width)), ...Buffer.from(n.toString(16).padStart(2 * width, "0"), "hex")];
}

export function half(bits) {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, bits & 1023];
  if (exponent === 31) return fraction ? Number.NaN : sign * Infinity;
  return sign * (exponent ? (1024 + fraction) * 2 ** (exponent - 25) : fraction * 2 ** -24);
}

const HALVES = new Map(Array.from({ length: 0x10000 }, (_, bits) => [half(bits), bits]));

function float(value) {
  const bits = Number.isNaN(value) ? 0x7e00 : Object.is(value, -0) ? 0x8000 : HALVES.get(value);
  if (bits !== undefined) return [0xf9, bits >> 8, bits & 255];
  const bytes = Buffer.alloc(8);
  if (Math.fround(value) === value) return [0xfa, ...bytes.subarray(0, bytes.writeFloatBE(value))];
  return [0xfb, ...bytes.subarray(0, bytes.writeDoubleBE(value))];
}

/** `order` compares encoded keys, for the deterministic forms. */
export function slowEncode(value, order) {
  const write = (item) => {
    const simple = [false, true, null, undefined].indexOf(item);
    if (simple >= 0) return [0xf4 + simple];
    if (typeof item === "number" && (!Number.isSafeInteger(item) || Object.is(item, -0))) return float(item);
    if (typeof item === "number" || typeof item === "bigint")
      return item < 0 ? head(1, -1n - BigInt(item)) : head(0, item);
    if (typeof item === "string") return [...head(3, Buffer.byteLength(item)), ...Buffer.from(item)];
    if (item instanceof Uint8Array) return [...head(2, item.length), ...item];
    if (Array.isArray(item)) return [...head(4, item.length), ...item.flatMap(write)];
    const entries = (item instanceof Map ? [...item] : Object.entries(item)).map((entry) => entry.map(write));
    if (order) entries.sort(([a], [b]) => order(Buffer.from(a), Buffer.from(b)));
    return [...head(5, entries.length), ...entries.flat(2)];
  };
  return Uint8Array.from(write(value));
}

/** What `slowDecode` throws: a CodecError's code, or "OUT_OF_SCOPE" for what it does not model. */
export class Refusal extends Error {}

export function slowDecode(input) {
  let rest = Buffer.from(input);
  const refuse = (code) => {
    throw new Refusal(code);
  };
  const take = (count) => {
    if (count > rest.length) refuse("TRUNCATED");
    const taken = rest.subarray(0, Number(count));
    rest = rest.subarray(Number(count));
    return taken;
  };
  const repeat = (count, read) => {
    const items = [];
    while (count === undefined ? rest[0] !== 0xff : items.length < count) items.push(read());
    if (count === undefined) take(1);
    return items;
  };
  const utf8 = (bytes) => {
    const text = bytes.toString();
    return Buffer.from(text).equals(bytes) ? text : refuse("INVALID_TEXT");
  };
  const integer = (n) => (Number.isSafeInteger(Number(n)) ? Number(n) : n);
  const map = (count) => {
    const entries = new Map();
    repeat(count, () => {
      const key = item();
      if (typeof key === "object" && key !== null) refuse("OUT_OF_SCOPE");
      if (entries.has(key)) refuse("DUPLICATE_KEY");
      entries.set(key, item());
    });
    return [...entries.keys()].every((key) => typeof key === "string") ? Object.fromEntries(entries) : entries;
  };
  const item = (chunkOf) => {
    const [initial] = take(1);
    const [major, info] = [initial >> 5, initial & 31];
    if (chunkOf !== undefined && (major !== chunkOf || info === 31)) refuse("SYNTAX");
    if (info > 27 && (info < 31 || major < 2 || major > 5)) refuse("SYNTAX");
    const bytes = info >= 24 && info <= 27 ? take(2 ** (info - 24)) : undefined;
    const n = info === 31 ? undefined : BigInt(bytes ? `0x${bytes.toString("hex")}` : info);
    if (major >= 2 && major <= 5 && n >= 2 ** 22) refuse("OUT_OF_SCOPE");
    if (major < 2) return integer(major === 0 ? n : -1n - n);
    if (major === 2) return new Uint8Array(n === undefined ? Buffer.concat(repeat(n, () => item(2))) : take(n));
    if (major === 3) return n === undefined ? repeat(n, () => item(3)).join("") : utf8(take(n));
    if (major === 4) return repeat(n, item);
    if (major === 5) return map(n);
    if (major === 7 && info >= 25)
      return info === 25 ? half(Number(n)) : info === 26 ? bytes.readFloatBE() : bytes.readDoubleBE();
    if (major === 7 && info >= 20 && info < 24) return [false, true, null, undefined][info - 20];
    return refuse(major === 7 && info === 24 && n < 32 ? "SYNTAX" : "OUT_OF_SCOPE");
  };
  const value = item();
  return rest.length > 0 ? refuse("TRAILING") : value;
}
