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
