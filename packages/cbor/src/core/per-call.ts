import type { Settings } from "../options.ts";

/** A function from the options of one call to a walker's config. The config for no options is made only once. */
export function perCall<Options, Config>(
  settingsOf: (options: Options | undefined) => Settings,
  configOf: (settings: Settings) => Config,
): (options: Options | undefined) => Config {
  let byDefault: Config | undefined;
  return (options) => {
    if (options !== undefined) return configOf(settingsOf(options));
    byDefault ??= configOf(settingsOf(options));
    return byDefault;
  };
}
