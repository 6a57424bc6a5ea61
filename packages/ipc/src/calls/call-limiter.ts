import { type Timer, unref } from "../scheduling.ts";

/** What a limiter needs of a call. */
export interface LimitedCall {
  /** Is greater for a later call. */
  readonly number: number;
  readonly isSettled: boolean;
  /** See `StreamEnd.waitingSince`. It is the earliest among the call's streams. */
  readonly waitingSince: number | undefined;
  /** Set while the call is queued. */
  queueEntry: QueueEntry | undefined;
}

/** A call's entry in a limiter's queue. */
export interface QueueEntry {
  /** Removes the call from the queue. */
  leave(): void;
}

/** What a limiter needs of its owner. */
interface LimiterOwner<Call> {
  /** Whether `call` could start if there were no limit. The owner calls `advance` when that may have changed. */
  isOpen(call: Call): boolean;
  /** Starts a call that has waited. */
  admit(call: Call, isBeyondLimit: boolean): void;
  /** How to notice a deadlock, if there can be one. */
  readonly stall?: {
    /** A deadlock is suspected when no call has ended for this long. */
    readonly milliseconds: number;
    /** The owner's calls, among them all that are in progress. */
    calls(): Iterable<Call>;
    /** The calls in progress the other way, oldest first. */
    opposite?(): ReadonlyMap<unknown, LimitedCall>;
  };
}

/** However a peer behaves, no more than this many calls are started beyond the limit. */
const MAX_BEYOND_LIMIT = 16_384;

/**
 * A node of a circular linked list. A Set would be simpler, but removing its first member repeatedly takes quadratic
 * time.
 */
class QueueNode<Call extends LimitedCall> implements QueueEntry {
  previous: QueueNode<Call> = this;
  next: QueueNode<Call> = this;

  constructor(
    private readonly limiter: CallLimiter<Call>,
    readonly call: Call,
  ) {}

  leave(): void {
    this.previous.next = this.next;
    this.next.previous = this.previous;
    this.call.queueEntry = undefined;
    this.limiter.waiting--;
    if (this.limiter.nextBorrower === this) this.limiter.nextBorrower = this.next;
  }
}

/**
 * Limits how many calls are in progress, and queues the others in order. The calls in progress may be waiting for those
 * in the queue, so during a stall `lendPlaces` and `admitForOpposite` let some of those past the limit.
 */
export class CallLimiter<Call extends LimitedCall> {
  waiting = 0;
  active = 0;
  private releases = 0;
  /** The calls that were started for the sake of calls in the other direction, and have no result yet. */
  private beyondLimit: Call[] = [];
  /** The calls in progress that lend their places, and the calls that run in those places. */
  private readonly lenders = new Set<Call>();
  private readonly borrowers = new Set<Call>();
  private isAdvancing = false;
  private timer: Timer | undefined;
  /** The node before the first call and after the last. It holds no call. */
  private readonly sentinel = new QueueNode<Call>(this, undefined as never);
  /** The first queued call that may borrow a place. Those before it are too old for a lender to be waiting for them. */
  nextBorrower: QueueNode<Call> = this.sentinel;

  constructor(
    public limit: number,
    private readonly owner: LimiterOwner<Call>,
  ) {}

  get isFull(): boolean {
    return this.active - this.borrowers.size >= this.limit;
  }

  /** Whether another call may be started beyond the limit. */
  get mayExceed(): boolean {
    return this.active < this.limit + MAX_BEYOND_LIMIT;
  }

  /** Counts `call` as in progress, unless it has to wait. Returns whether it was counted. */
  tryAcquire(call: Call): boolean {
    if (this.waiting > 0 || this.active >= this.limit || !this.owner.isOpen(call)) return false;
    this.active++;
    return true;
  }

  /** Puts `call` at the end of the queue. */
  enqueue(call: Call): void {
    const { sentinel } = this;
    const node = new QueueNode(this, call);
    node.previous = sentinel.previous;
    node.next = sentinel;
    sentinel.previous.next = node;
    sentinel.previous = node;
    call.queueEntry = node;
    if (this.nextBorrower === sentinel) this.nextBorrower = node;
    this.waiting++;
    this.watch();
  }

  /** Notes that a call in progress has ended. */
  release(call: Call): void {
    if (this.lenders.size > 0) this.lenders.delete(call);
    if (this.borrowers.size > 0) this.borrowers.delete(call);
    this.active--;
    this.releases++;
    if (this.beyondLimit.length > 0) this.beyondLimit = this.beyondLimit.filter(({ isSettled }) => !isSettled);
    if (this.waiting > 0) this.advance();
  }

  /** Starts the queued calls that can now start. */
  advance(): void {
    // A call that ends at once calls `advance` again. Without this guard, the stack would grow with the queue.
    if (this.isAdvancing) return;
    this.isAdvancing = true;
    while (this.waiting > 0) {
      const borrows = this.isFull;
      const node = borrows ? this.nextBorrower : this.sentinel.next;
      if (borrows && (node === this.sentinel || this.borrowers.size >= this.lenders.size || !this.mayExceed)) break;
      if (!this.owner.isOpen(node.call)) break;
      if (borrows) this.borrowers.add(node.call);
      this.admit(node.call);
    }
    this.isAdvancing = false;
  }

  /** Starts a queued call, whatever the limit. */
  admit(call: Call): void {
    call.queueEntry!.leave();
    this.owner.admit(call, this.active++ >= this.limit);
  }

  /** Empties the queue, and returns its calls. */
  takeWaiting(): Call[] {
    const calls: Call[] = [];
    while (this.waiting > 0) {
      calls.push(this.sentinel.next.call);
      this.sentinel.next.leave();
    }
    return calls;
  }

  private watch(): void {
    const { stall } = this.owner;
    if (stall === undefined || this.timer !== undefined) return;
    const { releases } = this;
    const check = (): void => {
      this.timer = undefined;
      if (this.releases === releases && this.waiting > 0 && this.isFull) {
        this.lendPlaces(stall.calls());
        if (stall.opposite) this.admitForOpposite(stall.opposite());
      }
      if (this.waiting > 0) this.watch();
    };
    this.timer = unref(setTimeout(check, stall.milliseconds));
  }

  /**
   * A stream that waits for the caller's code may be waiting for a queued call, such as one in the body of the loop that
   * reads it. Its call lends its place until it ends or the next stall comes, so that the loop stalls only once.
   */
  private lendPlaces(calls: Iterable<Call>): void {
    const { lenders, sentinel } = this;
    let earliest = Infinity;
    lenders.clear();
    for (const call of calls) {
      const since = call.queueEntry ? undefined : call.waitingSince;
      if (since === undefined) continue;
      lenders.add(call);
      earliest = Math.min(earliest, since);
    }
    let first = sentinel;
    while (first.previous !== sentinel && first.previous.call.number > earliest) first = first.previous;
    this.nextBorrower = first;
    this.advance();
  }

  /**
   * The calls in progress may be waiting for calls in the other direction, and those may be waiting for calls in this
   * queue. There is no record of which call made which. So during a stall, one queued call is started for each call in
   * the other direction. Only a call that is newer than the oldest of those can have been made by one of them.
   */
  private admitForOpposite(opposite: ReadonlyMap<unknown, LimitedCall>): void {
    const [oldest] = opposite.values();
    if (oldest === undefined) return;
    while (this.waiting > 0 && this.isFull && this.mayExceed && this.beyondLimit.length < opposite.size) {
      const { call } = this.sentinel.previous;
      if (call.number < oldest.number || !this.owner.isOpen(call)) return;
      this.beyondLimit.push(call);
      this.admit(call);
    }
  }
}
