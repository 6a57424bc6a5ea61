import { builtinKindOf } from "@freezethaw/codec-kit/builtins";
import {
  classify,
  describeInstance,
  freezeBuiltin,
  type Plan,
  PlanCache,
  Planner,
  type Precedence,
} from "@freezethaw/codec-kit/classes";
import { NO_LIMITS } from "@freezethaw/codec-kit/failures";
import { type Dictionary, isPlainPrototype } from "@freezethaw/codec-kit/shapes";
import { type Format, freezeAll } from "./formats.ts";
import { identityOf } from "./notation.ts";
import { literalOf, stepTo } from "./paths.ts";

/** A value inside an object. */
export interface Member {
  readonly value: unknown;
  /** The name of a property, or the index of an element or a frozen value. A Map's or a Set's members have neither. */
  readonly key?: string | number;
}

/** An object taken apart, one level deep. */
export interface Parts {
  /** A `"leaf"` has only `content`. An `"opaque"` object cannot be written at all. */
  readonly kind: "hooks" | "fields" | "container" | "leaf" | "opaque";
  /** The class's name in the source. */
  readonly name: string;
  /** Set for the kinds `"hooks"` and `"fields"`. */
  readonly plan?: Plan;
  /** By the step of a path that leads to each, such as `.name`, `[0]` or `.get("key")`. */
  readonly members: ReadonlyMap<string, Member>;
  readonly content?: string;
}

type Entry = readonly [step: string, Member];

const PRECEDENCE: Precedence = { brands: ["Frozen", "Tagged"], ways: ["FREEZE", "builtin"], kindOf: builtinKindOf };

/**
 * Objects as one format freezes them. Each is taken apart once, so a getter that later fills a cache does not change
 * what is compared.
 */
export class Snapshot {
  readonly parts = new Map<object, Parts>();
  /** The stacks of the errors among the objects. */
  readonly stacks = new Set<string>();
  private readonly planner: Planner;

  constructor(readonly format: Format) {
    const classes = format.codec.options.classes as Parameters<Planner["open"]>[0]["classes"];
    this.planner = new Planner(new PlanCache({ model: format.model })).open({ classes });
  }

  /** The registered classes. */
  get known(): Plan["known"] {
    return this.planner.planOf(Object.prototype).known;
  }

  get registeredPlans(): Plan[] {
    return [...this.known.byPrototype.keys()].map((prototype) => this.planner.planOf(prototype));
  }

  /** Takes apart everything in `root`, or its first `limit` objects. */
  add(root: unknown, limit = Infinity): this {
    const reached = new Set(isObject(root) ? [root] : []);
    // The loop also meets the objects that it adds.
    for (const object of reached) {
      for (const { value } of this.partsOf(object).members.values()) {
        if (isObject(value) && reached.size < limit) reached.add(value);
      }
    }
    return this;
  }

  partsOf(object: object): Parts {
    let parts = this.parts.get(object);
    if (parts === undefined) {
      try {
        parts = this.takeApart(object);
      } catch {
        // For a sample, the encoder meets the same failure, and reports it with its path.
        parts = { kind: "opaque", name: describeInstance(object), members: new Map() };
      }
      this.parts.set(object, parts);
    }
    return parts;
  }

  private takeApart(object: object): Parts {
    const plan = this.planner.planOf(Object.getPrototypeOf(object) ?? Object.prototype);
    const as = classify(object, plan, PRECEDENCE);
    const isAnonymous = plan.declaration?.type.name === "";
    const name = as === "Object" || as === "Array" ? as : isAnonymous ? plan.name : describeInstance(object);
    const builtin = Array.isArray(object) ? "Array" : builtinKindOf(object);
    const stack = builtin === "Error" && (object as Error).stack;
    if (typeof stack === "string" && stack.includes("\n")) this.stacks.add(stack);

    if (as === "FREEZE") {
      const values = plan.freeze(object)!;
      if (!plan.fields) return { kind: "hooks", name, plan, members: new Map(elements(values)) };
      const content = plan.fields.hasParent ? contentOf(builtin, values[1]) : [];
      return { kind: "fields", name, plan, members: new Map([...content, ...properties(values[0])]) };
    }
    const container = (entries: Entry[]): Parts => ({ kind: "container", name, members: new Map(entries) });
    if (as === "Array") return container(contentOf(as, object));
    if (as === "Object" || as === "Frozen" || as === "Tagged") return container(properties(object));
    if (as === "Map" || as === "Set" || as === "Error") {
      const [content, fields = {}] = freezeBuiltin(as, object, plan.model, NO_LIMITS).values;
      return container([...contentOf(as, content), ...properties(fields)]);
    }
    // The other built-in types, and classes that are written under a tag or as an extension.
    const content = identityOf(freezeAll(object, this.format, this.format.codec));
    return { kind: "leaf", name, members: new Map(), content };
  }
}

export function isObject(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}

export function isDictionary(value: unknown): value is object {
  return isObject(value) && isPlainPrototype(Object.getPrototypeOf(value));
}

/** The plain object that a class's `FREEZE` returns as its only value, if it does so. Its keys are like fields. */
export function stateObjectOf({ kind, members }: Parts): object | undefined {
  const value = members.get("[0]")?.value;
  return kind === "hooks" && members.size === 1 && isDictionary(value) ? value : undefined;
}

function properties(dictionary: unknown): Entry[] {
  return Object.entries(dictionary as Dictionary).map(([key, value]) => [stepTo(key), { key, value }]);
}

function elements(array: readonly unknown[]): Entry[] {
  return Array.from(array, (value, key) => [stepTo(key), { key, value }]);
}

/** The members of a built-in type, from its frozen content. Primitive keys may come in any order. */
function contentOf(builtin: string | undefined, content: unknown): Entry[] {
  const list = content as unknown[];
  const inOrder = (method: string, values: unknown[]): Entry[] =>
    values.map((value, i) => [`.${method}()[${i}]`, { value }]);
  const byKey = (method: string, key: unknown, value: unknown): Entry[] =>
    isObject(key) ? [] : [[`.${method}(${literalOf(key)})`, { value }]];
  switch (builtin) {
    case "Array":
      return elements(list);
    case "Set":
      return [...list.flatMap((member) => byKey("has", member, true)), ...inOrder("values", list.filter(isObject))];
    case "Map": {
      const pairs = list.flatMap((key, i) => (i % 2 === 0 ? [[key, list[i + 1]] as const] : []));
      const others = pairs.filter(([key]) => isObject(key));
      return [...pairs.flatMap(([key, value]) => byKey("get", key, value)), ...inOrder("entries", others)];
    }
    case "Date":
      return [[".getTime()", { value: content }]];
    default:
      return properties(content);
  }
}
