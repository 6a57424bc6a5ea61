import {
  applyOptions,
  type CommonSettings,
  commonDefaults,
  commonRules,
  toRegistry,
} from "@freezethaw/codec-kit/options";
import type { CommonOptions } from "@freezethaw/types-serialiser";

/** MessagePack has just the options that every format has. */
export type MsgpackOptions = CommonOptions;

/** @throws CodecError `OPTION` for an unknown option or a wrong value. */
export function settingsOf(options: MsgpackOptions = {}): CommonSettings {
  const settings = applyOptions<CommonSettings>(commonRules(), commonDefaults(), options);
  settings.classes = toRegistry(settings.classes);
  return settings;
}
