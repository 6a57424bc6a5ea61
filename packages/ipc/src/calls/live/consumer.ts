import { IpcError } from "../../ipc-error.ts";
import { errorIn } from "../errors.ts";
import { type Notice, RESULT } from "../messages.ts";
import { PAGE_VALUES, PAGES_AHEAD, type StreamEnd, type StreamOwner } from "./stream.ts";
import { Wait } from "./wait.ts";

type Result = IteratorResult<unknown, undefined>;

interface PendingRead {
  /** Keeps the reader from being collected. */
  readonly reader: Reader;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

/** Marks the end of a page in the queue of values. */
const PAGE: unique symbol = /* @__PURE__ */ Symbol();

/** Ends the streams whose readers were garbage collected before the end. */
let dropped: FinalizationRegistry<Consumer> | undefined;

/** The iterator that the user gets. Only a pending read refers to it, so it can be collected when the user drops it. */
export class Reader implements AsyncIterableIterator<unknown> {
  readonly #consumer: Consumer;

  constructor(consumer: Consumer) {
    this.#consumer = consumer;
  }

  next(): Promise<Result> {
    return this.#consumer.next(this);
  }

  async return(): Promise<Result> {
    this.#consumer.leave();
    return { value: undefined, done: true };
  }

  /** The consumer behind `value`, if `value` is a reader. */
  static consumerOf(value: unknown): Consumer | undefined {
    return #consumer in Object(value) ? (value as Reader).#consumer : undefined;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  get [Symbol.toStringTag](): string {
    return "RemoteStream";
  }
}

/**
 * The reading end of a stream. It asks for a few pages at the first read, and for one more as each page is finished.
 */
export class Consumer implements StreamEnd {
  /** Goes up when the reader asks for a value or leaves, and when a read that has waited is answered. */
  activity = 0;
  /** The error that the reader has been given, if the stream has failed. */
  failure: { readonly error: unknown } | undefined;
  private values: unknown[] = [];
  private taken = 0;
  private readonly wait = new Wait();
  /** How many more values the producer may send. */
  private credit = 0;
  private readonly waiting: PendingRead[] = [];
  /** Set once no more values will arrive. It has the error that follows the values, if there is one. */
  private ending: { error?: unknown } | undefined;
  /** Whether this side has stopped the producer. */
  private hasStoppedProducer = false;
  /** Whether the stream is over for its call. */
  isReleased = false;

  constructor(
    private readonly owner: StreamOwner,
    private readonly n: number,
  ) {}

  /** Whether a read is waiting for a value. */
  get hasPendingRead(): boolean {
    return this.waiting.length > 0;
  }

  /** The caller's code reads a result, and feeds an argument. */
  get waitingSince(): number | undefined {
    const waitsForCaller = this.n === RESULT ? !this.hasPendingRead : this.hasPendingRead;
    return waitsForCaller ? this.wait.since : undefined;
  }

  /** Whether no more will arrive. */
  get hasEnded(): boolean {
    return this.ending !== undefined;
  }

  /** Makes the user's iterator. Call it once. */
  reader(): AsyncIterableIterator<unknown> {
    const reader = new Reader(this);
    dropped ??= new FinalizationRegistry((consumer) => consumer.leave());
    dropped.register(reader, this, this);
    return reader;
  }

  next(reader: Reader): Promise<Result> {
    if (this.activity++ === 0) for (let page = 0; page < PAGES_AHEAD; page++) this.pull();
    if (this.hasValue()) return Promise.resolve(this.take());
    return new Promise((resolve, reject) => {
      this.waiting.push({ reader, resolve, reject });
      this.answerReads();
    });
  }

  /** The reader wants no more. */
  leave(): void {
    this.activity++;
    this.stop({});
  }

  /** Ends the stream from this side. The next read fails with `error`. */
  abandon(error: Error): void {
    this.stop({ error });
  }

  receive(notice: Notice): void {
    if (this.ending) return;
    if (notice.t === "end") {
      const error = errorIn(notice);
      this.ending = error ? { error } : {};
    } else if (notice.t === "page") this.endPage();
    else if (notice.t !== "value") return;
    else if (this.credit-- > 0) this.values.push(notice.v);
    else this.refuse(new IpcError("PROTOCOL", "The peer has sent more of a stream than was asked for"));
    this.answerReads();
  }

  /** Stops the producer. The reader gets the values that have arrived, and then `error`. */
  refuse(error: unknown): void {
    if (this.ending) return;
    this.stopProducer();
    this.ending = { error };
    this.answerReads();
  }

  fail(reason: unknown, isUrgent: boolean): void {
    if (isUrgent) this.clear();
    if (isUrgent || !this.ending) this.ending = { error: reason };
    this.release();
    this.answerReads();
  }

  private endPage(): void {
    // Empty pages are not queued, since they use no credit, and a peer could fill the memory with them.
    if (this.values.at(-1) !== PAGE) this.values.push(PAGE);
  }

  private stop(ending: { error?: unknown }): void {
    if (!this.ending) this.stopProducer();
    this.clear();
    this.ending = ending;
    if (this.release()) this.owner.streamEnded(this.n, this.hasStoppedProducer);
    this.answerReads();
  }

  private stopProducer(): void {
    this.hasStoppedProducer = true;
    this.trySend("stop");
  }

  private pull(): void {
    // A short page leaves unused credit, which must not accumulate.
    this.credit = Math.min(this.credit + PAGE_VALUES, PAGES_AHEAD * PAGE_VALUES);
    if (!this.ending) this.trySend("pull");
  }

  private trySend(t: "pull" | "stop"): void {
    this.owner.writer.trySend({ t, i: this.owner.id as string, n: this.n });
  }

  private hasValue(): boolean {
    if (this.taken < this.values.length && this.values[this.taken] === PAGE) {
      this.values = this.values.slice(this.taken + 1);
      this.taken = 0;
      this.pull();
    }
    return this.taken < this.values.length;
  }

  private take(): Result {
    const value = this.values[this.taken];
    this.values[this.taken++] = undefined;
    this.wait.begin();
    return { value, done: false };
  }

  private clear(): void {
    this.values = [];
    this.taken = 0;
  }

  /** Answers as many pending reads as it can. An error is thrown only once, as a generator's is. */
  private answerReads(): void {
    while (this.hasPendingRead && this.hasValue()) {
      this.activity++;
      this.waiting.shift()!.resolve(this.take());
    }
    if (!this.hasPendingRead || !this.ending) return;
    if ("error" in this.ending) {
      this.failure = { error: this.ending.error };
      this.waiting.shift()!.reject(this.ending.error);
    }
    this.ending = {};
    for (const read of this.waiting.splice(0)) read.resolve({ value: undefined, done: true });
    if (this.release()) this.owner.streamEnded(this.n, this.hasStoppedProducer);
  }

  /** Detaches the stream from its call. Returns false if it was detached already. */
  private release(): boolean {
    if (this.isReleased) return false;
    this.isReleased = true;
    dropped?.unregister(this);
    return true;
  }
}
