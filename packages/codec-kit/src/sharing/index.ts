// Repeated and cyclic values, for an encoder and for a decoder.

export { ShareTracker } from "./share-tracker.ts";
export { danglingReference, SharedValues, Slot } from "./shared-values.ts";
