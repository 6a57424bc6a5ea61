import { Cbor } from "@freezethaw/cbor";
import { Json } from "@freezethaw/json";
import { Msgpack } from "@freezethaw/msgpack";

/** Each format's class, the model that its hooks are told, and options with which it writes objects. */
export const FORMATS = [
  { model: "CBOR", Format: Cbor, objects: {} },
  { model: "JSON", Format: Json, objects: { allowTags: "array" } },
  { model: "JSON", Format: Json, objects: { allowTags: true, pretty: true } },
  { model: "MSGPACK", Format: Msgpack, objects: {} },
];

/** What starts a frozen object in JSON's array form, as JSON::XS's manual gives it. */
export const MARKER = "XU1peReLzT4ggEllLanBYq4G9VzliwKF";

/** Ways to send a value through one of `FORMATS`, with its types preserved. */
export function waysThrough({ Format, objects }) {
  const codec = (options) => new Format({ ...objects, preserveTypes: true, ...options });
  const through = (value, writing, reading = writing) => codec(reading).decode(codec(writing).encode(value));
  /** What is on the wire, as `Frozen`. */
  const frozen = (value, options) => through(value, options, { unknownClass: "keep" });
  return { codec, through, frozen };
}
