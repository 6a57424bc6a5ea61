import type { Model } from "@freezethaw/types-serialiser";
import { newContext, Shape } from "../shapes/shape-trie.ts";

/** What a format tells its plans. */
export interface Dialect {
  readonly model: Model;
  /** The bytes that stand before the `count` values of a frozen object, for a format that writes them itself. */
  spell?(name: string, count: number): Uint8Array;
}

/** How an object of one name and one number of values lies on the wire. */
export interface Layout {
  /** All that stands before the values. It is a shape so that `Spelling`'s methods meet only one class. */
  readonly head: Shape;
  /** The context of each value. */
  readonly contexts: readonly Shape[];
}

/** An object with more values, or a longer name, is written piece by piece. */
const MAX_VALUES = 22;
const MAX_LABEL_LENGTH = 80;

/** A class's name in one format, with what has been prepared for it. It is the common part of the two kinds of plan. */
export class Label {
  /** Its place in its planner's table, or 0. */
  seat = 0;
  /** The layout that was asked for last. */
  layout: Layout | undefined = undefined;
  private readonly layouts: (Layout | undefined)[] = [];

  constructor(
    readonly name: string,
    protected readonly dialect: Dialect,
  ) {}

  layoutFor(count: number): Layout | undefined {
    const { layout } = this;
    return layout !== undefined && layout.contexts.length === count ? layout : this.otherLayout(count);
  }

  private otherLayout(count: number): Layout | undefined {
    const { name, layouts } = this;
    if (count < 0 || count > MAX_VALUES || name.length > MAX_LABEL_LENGTH || !name.isWellFormed()) return undefined;
    layouts[count] ??= {
      head: new Shape(undefined, "", this.dialect.spell!(name, count)),
      contexts: Array.from({ length: count }, newContext),
    };
    this.layout = layouts[count];
    return this.layout;
  }
}
