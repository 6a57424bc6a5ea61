import type { Model } from "../protocol.ts";

/** The key of a Registry's table. A codec from another installed copy reads it too, so its layout is fixed. */
export const TABLE: unique symbol = /* @__PURE__ */ Symbol.for("freezethaw.table");

/** Class names that start so belong to built-in types and to the formats themselves. */
export const RESERVED_PREFIX = "js/";

/** Builds an object from its frozen values: at once, or in two steps so that a cycle can pass through it. */
export type Thawer =
  | { readonly create?: undefined; thaw(model: Model, values: unknown[]): unknown }
  | { create(): object; fill(instance: object, model: Model, values: unknown[]): void };

/** How the instances of a registered class are written. */
export interface Registration {
  readonly name: string;
  /** Absent if the instance's own `FREEZE` applies. */
  readonly freeze: ((instance: object, model: Model) => unknown) | undefined;
  /** Whether it thaws in two steps. */
  readonly cyclic: boolean;
  readonly byFields: boolean;
}

/** What a Registry knows, in both directions. */
export interface ClassTable {
  readonly byPrototype: Map<object, Registration>;
  /** Former names too. A class that can only be frozen has no thawer. */
  readonly byName: Map<string, { readonly prototype: object; readonly thawer: Thawer | undefined }>;
}
