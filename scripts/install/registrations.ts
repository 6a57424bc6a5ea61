/** Ways to register a class that work, though the types may not show the hooks. Each must compile. */
export const REGISTRATIONS = `
  import { type Class, type ClassOptions, type Freezable, Registry } from "freezethaw";

  const classes = new Registry();
  class Bare { x = 1; }
  class Written { FREEZE() { return [1]; } }
  class Read { static THAW() { return new Read(); } }
  class Heir extends Written {}
  class Private { private FREEZE() { return []; } }
  class Protected { protected FREEZE() { return []; } }
  class PrivatelyRead { private static THAW() { return new PrivatelyRead(); } }
  class Optional { FREEZE?(): unknown[]; }
  class Loose { [key: string]: unknown }
  class Box<T> { constructor(readonly held: T) {} FREEZE() { return [this.held]; } }
  class Untyped { FREEZE() { return []; } static THAW(): any { return 1; } }
  class Refused { FREEZE() { return []; } static THAW(): never { throw new Error(); } }
  class Maybe { FREEZE() { return []; } static THAW(): Maybe | undefined { return undefined; } }
  class Parent { FREEZE() { return []; } static THAW() { return new this(); } }
  class Child extends Parent { more = 1; }
  abstract class Shape { sides = 0; }

  classes.register(Written).register(Read).register(Heir).register(Private).register(Protected);
  classes.register(PrivatelyRead).register(Optional).register(Loose).register(Box).register<typeof Read>(Read);
  classes.register(Untyped).register(Refused).register(Maybe).register(Parent).register(Child);
  for (const type of [Written, Read]) classes.register(type);
  classes.register(Read, { formerly: { Old: (model, x) => (model.length + x, new Read()) } });

  export function unseen(a: Class, b: Class<Bare>, c: new () => Bare, d: typeof Shape, e: Function, f: any) {
    classes.register(a).register(b).register(c).register(d).register(e).register(f);
  }
  export function generic<T extends object>(a: Class<T>, b: new (...args: any[]) => T) {
    classes.register(a).register(b, { name: "B" });
  }
  export function constrained<T extends Freezable>(type: { new (): T; prototype: T }) {
    classes.register(type);
  }
  export function hooksInOptions(a: ClassOptions<Bare>, b: ClassOptions<Bare> | undefined, c: any) {
    const widened = { name: "Bare", fields: true };
    classes.register(Bare, a).register(Bare, b).register(Bare, c).register(Bare, widened);
    classes.register(Bare, { ...a, name: "Other" });
    const listed = { name: "Bare", fields: ["x"] };
    classes.register(Bare, listed);
  }
  export function forwarded(...args: Parameters<Registry["register"]>) {
    const options: (typeof args)[1] = { name: "Other" };
    classes.register(...args).register(args[0], options);
  }
`;

/** To follow `REGISTRATIONS`: calls with a misspelt field. The error for each must name it. */
export const MISSPELT: readonly string[] = [
  'Bare, { fields: ["x", "nmae"] }',
  'Bare, { name: "Bare", create: () => new Bare(), fields: ["nmae"] }',
  'Bare, { formerly: { Old: (model, x) => (model + x, new Bare()) }, fields: ["nmae"] }',
  'Bare, { fields: ["x", "nmae"] as const }',
  'Child, { fields: ["more", "nmae"] }',
].map((args) => `classes.register(${args});\n`);

/** How many of the compiler's errors name that field. */
export function countNamed(errors: string): number {
  return errors.split(/^(?=\S)/m).filter((error) => error.includes(`Type '"nmae"' is not assignable`)).length;
}

/** Hierarchies with #private state and a back-reference, in each way that the manual gives. None needs a cast. */
export const HIERARCHIES = `
  import { type Model, Registry } from "freezethaw";

  type State = { name: string; parent?: Part | undefined };
  class Part {
    #state: State = { name: "" };
    FREEZE(): [State] { return [this.#state]; }
    static THAW(_model: Model, state: State) { return new this().fill(state); }
    fill(state: State) { this.#state = state; return this; }
  }
  class Wheel extends Part {
    #size = 0;
    override FREEZE(): [State & { size: number }] { return [{ ...super.FREEZE()[0], size: this.#size }]; }
    override fill(state: State & { size: number }) { this.#size = state.size; return super.fill(state); }
  }
  new Registry().register(Part).register(Wheel);
  new Registry().register(Wheel, { create: () => new Wheel(), fill: (wheel, _model, state) => wheel.fill(state) });

  class Shape {
    constructor(readonly name: string) {}
    FREEZE(): [string, ...unknown[]] { return [this.name]; }
    static THAW(_model: Model, name: string, ..._more: unknown[]) { return new this(name); }
  }
  class Circle extends Shape {
    constructor(name: string, readonly radius: number) { super(name); }
    override FREEZE(): [string, number] { return [this.name, this.radius]; }
    static override THAW(_model: Model, name: string, radius: number) { return new this(name, radius); }
  }
  new Registry().register(Shape).register(Circle);
`;

/** To follow `REGISTRATIONS`: calls that would throw or lose instances, and must not compile. */
export const HOOKLESS: string = [
  "Bare",
  "Bare, {}",
  "Bare, undefined",
  'Bare, { name: "Bare" }',
  "Bare, { formerly: ['Old'] }",
  "Bare, { fields: false }",
  "class Empty {}",
  "class Guarded { private kept = 1; #hidden = 2; }",
  "class Holder<T> { held?: T; }",
  "class Misplaced { static FREEZE() { return []; } THAW() {} }",
  "URL",
  "class Forgetful { FREEZE() { return []; } static THAW() { new Forgetful(); } }",
  "class Late { FREEZE() { return []; } static async THAW() { return new Late(); } }",
  'class Unwritten { static THAW() {} }, { name: "Unwritten" }',
  'Written, { nmae: "Written" }',
]
  .map((args) => `// @ts-expect-error\nclasses.register(${args});\n`)
  .join("");
