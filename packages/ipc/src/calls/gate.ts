import { inBackground, type Timer } from "../scheduling.ts";

/** A call that may have to wait at a gate. */
export interface Entrant {
  /** When it was made, by `performance.now`. */
  readonly madeAt: number;
  readonly isSettled: boolean;
  /** Set while it waits. */
  place: Place | undefined;
}

/** A place in a gate's line. */
export interface Place {
  /** Gives the place up. */
  leave(): void;
}

/** What a gate needs of its owner. */
interface Keeper<Call> {
  /** Whether a call could go ahead, the limit aside. Call `advance` when that may have changed. */
  isOpen(call: Call): boolean;
  /** Starts a call that has waited. */
  admit(call: Call, isBeyondLimit: boolean): void;
  /** What `breakDeadlock` needs, if calls also run the other way. */
  readonly opposite?: {
    /** How long no call must have ended, in milliseconds. */
    readonly patience: number;
    /** The calls in progress the other way, oldest first. */
    calls(): ReadonlyMap<unknown, Entrant>;
  };
}

/** A link of a ring. A Set would do, but taking its first member over and over takes quadratic time. */
class Node<Call extends Entrant> implements Place {
  previous: Node<Call> = this;
  next: Node<Call> = this;

  constructor(
    private readonly gate: Gate<Call>,
    readonly call: Call,
  ) {}

  leave(): void {
    this.previous.next = this.next;
    this.next.previous = this.previous;
    this.call.place = undefined;
    this.gate.waiting--;
  }
}

/** Lets a limited number of calls be in progress, and keeps the others waiting in order. */
export class Gate<Call extends Entrant> {
  waiting = 0;
  private inside = 0;
  private exits = 0;
  /** The calls that were let in to break a deadlock, and have no result yet. */
  private extras: Call[] = [];
  private isAdvancing = false;
  private timer: Timer | undefined;
  /** It holds no call, and stands before the first and after the last. */
  private readonly ring = new Node<Call>(this, undefined as never);

  constructor(
    public limit: number,
    private readonly keeper: Keeper<Call>,
  ) {}

  get isFull(): boolean {
    return this.inside >= this.limit;
  }

  /** Counts `call` in, if it need not wait. */
  tryEnter(call: Call): boolean {
    if (this.waiting > 0 || this.isFull || !this.keeper.isOpen(call)) return false;
    this.inside++;
    return true;
  }

  /** Puts `call` at the end of the line. */
  wait(call: Call): void {
    const { ring } = this;
    const node = new Node(this, call);
    node.previous = ring.previous;
    node.next = ring;
    ring.previous.next = node;
    ring.previous = node;
    call.place = node;
    this.waiting++;
    this.watch();
  }

  /** Counts a call out. */
  exit(): void {
    this.inside--;
    this.exits++;
    if (this.extras.length > 0) this.extras = this.extras.filter((call) => !call.isSettled);
    if (this.waiting > 0) this.advance();
  }

  /** Admits the calls that need wait no longer. */
  advance(): void {
    // A call that ends at once comes back here, and the stack must not grow with the line.
    if (this.isAdvancing) return;
    this.isAdvancing = true;
    while (this.waiting > 0 && !this.isFull && this.keeper.isOpen(this.ring.next.call)) this.admit(this.ring.next.call);
    this.isAdvancing = false;
  }

  /** Admits a call that waits, whatever the limit. */
  admit(call: Call): void {
    call.place!.leave();
    this.keeper.admit(call, this.inside++ >= this.limit);
  }

  /** Empties the line, and returns those that were in it. */
  dismiss(): Call[] {
    const calls: Call[] = [];
    while (this.waiting > 0) {
      calls.push(this.ring.next.call);
      this.ring.next.leave();
    }
    return calls;
  }

  private watch(): void {
    const { opposite } = this.keeper;
    if (opposite === undefined || this.timer !== undefined) return;
    const { exits } = this;
    const check = (): void => {
      this.timer = undefined;
      if (this.exits === exits) this.breakDeadlock(opposite.calls());
      if (this.waiting > 0) this.watch();
    };
    this.timer = inBackground(setTimeout(check, opposite.patience));
  }

  /**
   * The calls inside may be waiting for calls the other way, and those for calls in this line. Nothing says which
   * call made which. So when all stands still, each call the other way lets in one that was made since it began.
   */
  private breakDeadlock(opposite: ReadonlyMap<unknown, Entrant>): void {
    const [oldest] = opposite.values();
    if (oldest === undefined) return;
    while (this.waiting > 0 && this.isFull && this.extras.length < opposite.size) {
      const { call } = this.ring.previous;
      if (call.madeAt < oldest.madeAt || !this.keeper.isOpen(call)) return;
      this.extras.push(call);
      this.admit(call);
    }
  }
}
