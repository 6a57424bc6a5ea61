import { Cbor } from "@freezethaw/cbor";

/** Each format's class, the model that its hooks are told, and the options with which it writes objects. */
export const FORMATS = [{ model: "CBOR", Format: Cbor, objects: {} }];
