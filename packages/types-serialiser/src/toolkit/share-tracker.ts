import { Failure } from "./failure.ts";
import { describeInstance } from "./freezing.ts";

/** Greater than any visit's id, and still a small integer to V8. */
const NONE = 0x3fff_ffff;

/** An encoder's first meeting with an object. */
export class Visit {
  /** The size of the object with every reference in it expanded. It is 0 if that would never end. */
  size = 0;
  /** Whether the object is still being written, or lies on a cycle that is. */
  isUnsettled = true;
  isRepeated = false;
  /** The number that references to it carry, once `ShareTracker.label` has run. */
  label = 0;
  /** Where its encoding ends. */
  end = 0;

  constructor(
    readonly id: number,
    /** Where its encoding starts. */
    readonly start: number,
    readonly expandedStart: number,
    readonly outerLow: number,
    readonly cyclesBefore: number,
  ) {}
}

/** A later meeting, for which the encoder left a placeholder at `start`. */
export interface Reference {
  readonly start: number;
  readonly target: Visit;
}

/**
 * Finds repeated objects while an encoder makes its single pass, so that each is frozen once. Only at the end
 * is it known which objects repeat: the format then marks those, and fills in the references.
 *
 * Cycles are found as Tarjan's strongly connected components, so that one which leaves an object through a
 * value written earlier is caught as surely as a direct one.
 */
export class ShareTracker {
  readonly references: Reference[] = [];
  private readonly visits = new Map<object, Visit>();
  private readonly unsettled: Visit[] = [];
  private readonly repeated: Visit[] = [];
  /** The least id of an unsettled visit that the current object leads to. */
  private low = NONE;
  private cycles = 0;

  /** The earlier visit to `object`, if there was one. */
  find(object: object): Visit | undefined {
    return this.visits.get(object);
  }

  /** Begins an object. `expanded` is the size of the message so far, with references expanded. */
  enter(object: object, start: number, expanded: number): Visit {
    const visit = new Visit(this.visits.size, start, expanded, this.low, this.cycles);
    this.visits.set(object, visit);
    this.unsettled.push(visit);
    this.low = NONE;
    return visit;
  }

  /** Ends the object that `enter` began. */
  leave(visit: Visit, end: number, expanded: number): void {
    visit.end = end;
    if (this.cycles === visit.cyclesBefore) visit.size = expanded - visit.expandedStart;
    if (this.low >= visit.id) {
      while (visit.isUnsettled) this.unsettled.pop()!.isUnsettled = false;
      this.low = NONE;
    }
    this.low = Math.min(this.low, visit.outerLow);
  }

  /** Notes a reference to `target`, whose placeholder is at `start`. */
  refer(target: Visit, start: number): void {
    this.references.push({ start, target });
    if (!target.isRepeated) this.repeated.push(target);
    target.isRepeated = true;
    if (target.isUnsettled) this.low = Math.min(this.low, target.id);
    if (target.size === 0) this.cycles++;
  }

  /** Call after writing the values of an instance that is rebuilt in one step, which no cycle can pass through. */
  refuseCycle(instance: object): void {
    if (this.low === NONE || this.low > this.visits.get(instance)!.id) return;
    const reason = "a cycle passes through it: register its class with create and fill, or with fields";
    throw new Failure("CYCLE", reason).about(describeInstance(instance));
  }

  /**
   * Numbers the objects that repeat, and returns them in the order written. An instance and what its
   * `TO_CBOR` returned start at the same place, and count as one.
   */
  label(): Visit[] {
    const marked: Visit[] = [];
    for (const visit of this.repeated.sort((a, b) => a.id - b.id)) {
      if (marked.at(-1)?.start !== visit.start) marked.push(visit);
      visit.label = marked.length - 1;
    }
    return marked;
  }
}
