// Class instances: how each class is written and read.

export { describeInstance, Freezer, type FrozenForm, formOf, freezeBuiltin, hookOf, substitute } from "./freezing.ts";
export type { Thawer } from "./table.ts";
export { finishThawing, registeredThawer, startThawing, Thawers } from "./thawing.ts";
