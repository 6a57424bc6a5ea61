import type { Shape } from "./shape-trie.ts";

/**
 * A position in the data, such as "under the key `price`" or "the second value of a Point". It remembers what was there
 * last time, to predict what will be there next. A wrong prediction costs only time.
 */
export interface Context {
  /** The first key of the last object. */
  firstKey: Shape | undefined;
  /** The last class that was written, by its index in a planner's table. An index keeps no class alive. */
  planIndex: number;
  /** The same for the last class that was read. */
  thawerIndex: number;
}

/** For a walker that predicts nothing. It only passes its contexts on. */
export const NO_CONTEXT = {} as Context;
