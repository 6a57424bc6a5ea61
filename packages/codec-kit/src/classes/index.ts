// Class instances: how each class is written and read.

export { adviceFor, RAW_JSON_ADVICE } from "./advice.ts";
export { builtinThawer } from "./builtin-thawers.ts";
export { asFloat, asFloat32, asFloat64, Cast, type FloatForm } from "./casts.ts";
export { checkDecoded, type EntryEncoder, entryEncoder } from "./class-entries.ts";
export type { ClassFormat } from "./class-header.ts";
export { describeInstance } from "./class-names.ts";
export {
  type ClassInfo,
  type Classification,
  type Conversion,
  canFreeze,
  classInfoOf,
  classify,
  hasHook,
  type Precedence,
} from "./classify.ts";
export { readByLayout } from "./direct-thawing.ts";
export { convert, type EncodingReport, type FrozenForm, formOf, freezeBuiltin } from "./forms.ts";
export { predictedThawer, rememberHeader } from "./header-prediction.ts";
export { type Layout, layoutFor, writeValues } from "./layouts.ts";
export { checkLosses } from "./losses/check.ts";
export { checkData } from "./losses/data.ts";
export { inexact, reportLoss } from "./losses/report.ts";
export { Plan } from "./plan.ts";
export { PlanCache } from "./plan-cache.ts";
export { Planner } from "./planner.ts";
export { PredictingPlanner } from "./predicting-planner.ts";
export type { ClassSettings } from "./settings.ts";
export { Thawer } from "./thawer.ts";
export { amongValues, underValue } from "./value-paths.ts";
