import { Failure } from "../failures/failure.ts";

/** The place of a value that is marked as shared. */
export class Slot {
  value: unknown = undefined;
  /** Whether `value` exists yet. A container does before its content is read. */
  exists = false;
  isComplete = false;
  /** Whether a reference from inside the value has been given it. */
  isOnCycle = false;
  /** The size of the value with every reference in it expanded. It is 0 if that would never end. */
  size = 0;

  constructor(
    readonly expandedStart: number,
    readonly cyclesBefore: number,
  ) {}

  /** Offers a container that is still empty to the references inside it. */
  offer(container: unknown): void {
    this.value = container;
    this.exists = true;
  }
}

/** The values of one item that a decoder has seen marked as shared, in the order of their marks. */
export class SharedValues {
  private readonly slots: Slot[] = [];
  private cycles = 0;

  constructor(private readonly allowCycles: boolean) {}

  /**
   * Notes a mark. `expanded` is the size of the item so far, with references expanded. A mark directly
   * inside another passes that one's slot as `same`.
   */
  mark(expanded: number, same?: Slot): Slot {
    const slot = same ?? new Slot(expanded, this.cycles);
    this.slots.push(slot);
    return slot;
  }

  /** Notes the finished value of a mark. */
  complete(slot: Slot, value: unknown, expanded: number): void {
    slot.offer(value);
    slot.isComplete = true;
    if (this.cycles === slot.cyclesBefore) slot.size = expanded - slot.expandedStart;
  }

  /** The slot that the reference at `offset` names. */
  resolve(label: number, offset: number): Slot {
    const slot = this.slots[label];
    if (slot === undefined) throw danglingReference("shared value", offset);
    if (slot.size === 0) this.cycles++;
    if (slot.isComplete) return slot;
    if (!this.allowCycles) throw new Failure("CYCLE", "a value contains itself: set allowCycles to read it", offset);
    if (!slot.exists) {
      const reason =
        "a value is needed to build itself: a class on a cycle must be registered with create and fill, or with fields";
      throw new Failure("CYCLE", reason, offset);
    }
    slot.isOnCycle = true;
    return slot;
  }
}

export function danglingReference(target: string, offset: number): Failure {
  return new Failure("INVALID_TAG", `a reference names a ${target} that has not been defined`, offset);
}
