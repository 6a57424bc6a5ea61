import { hookFailure } from "@freezethaw/codec-kit/failures";
import type { Dictionary } from "@freezethaw/codec-kit/shapes";
import { quote } from "@freezethaw/codec-kit/text";
import type { Filter, Settings } from "../options.ts";

/** What takes the place of the object that was read at `offset`. */
export function applyFilters(object: Dictionary, settings: Settings, offset: number): unknown {
  const { filterJsonObject, filterJsonSingleKeyObject: byKey } = settings;
  const run = (filter: Filter, value: unknown, key?: string): unknown => {
    try {
      return filter(value);
    } catch (cause) {
      throw hookFailure(key === undefined ? "filterJsonObject" : `the filter for ${quote(key)}`, cause, offset);
    }
  };
  const [key, other] = byKey ? Object.keys(object) : [];
  let result: unknown;
  if (key !== undefined && other === undefined && Object.hasOwn(byKey!, key))
    result = run(byKey![key]!, object[key], key);
  if (result === undefined && filterJsonObject) result = run(filterJsonObject, object);
  return result === undefined ? object : result;
}
