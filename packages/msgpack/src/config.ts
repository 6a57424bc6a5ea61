import {
  builtinThawer,
  type EntryEncoder,
  entryEncoder,
  PlanCache,
  PredictingPlanner,
} from "@freezethaw/codec-kit/classes";
import { ShapeTrie } from "@freezethaw/codec-kit/shapes";
import { encodeText } from "./heads.ts";
import { type MsgpackOptions, type Settings, settingsOf } from "./options.ts";

/** What the walkers need for one set of options. */
export interface Config {
  readonly settings: Settings;
  readonly planner: PredictingPlanner;
  readonly encodeByEntry: EntryEncoder | undefined;
}

let trie: ShapeTrie | undefined;
let plans: PlanCache | undefined;
let byDefault: Config | undefined;

/** @throws CodecError `OPTION` for an unknown option, a wrong value, or options that contradict each other. */
export function configOf(options: MsgpackOptions | undefined): Config {
  if (options === undefined) {
    byDefault ??= configOf({});
    return byDefault;
  }
  const settings = settingsOf(options);
  plans ??= new PlanCache({ model: "MSGPACK", builtinThawer });
  return {
    settings,
    planner: new PredictingPlanner(plans).open(settings),
    encodeByEntry: settings.extensions && entryEncoder(settings.extensions, "extension"),
  };
}

/** The object shapes that the walkers have met. */
export function knownShapes(): ShapeTrie {
  trie ??= new ShapeTrie(encodeText);
  return trie;
}
