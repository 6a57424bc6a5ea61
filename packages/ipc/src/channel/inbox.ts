import { inputBytes } from "@freezethaw/codec-kit/bytes";
import { IpcError } from "../ipc-error.ts";
import type { Link } from "../transports/link.ts";
import type { MessageParser } from "./format.ts";

/** Reading pauses while the queued values were decoded from more bytes than this. */
const MAX_WAITING_SIZE = 1 << 17;
/** How many bytes may still arrive after the peer has been asked to pause, in addition to one whole message. */
const MAX_IN_FLIGHT = 32 << 20;
const NOTHING = /* @__PURE__ */ new Uint8Array(0);

type Result = IteratorResult<unknown, undefined>;

interface Reader {
  /** The iterator that has asked, if it is a user's. */
  readonly loop: object | undefined;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

/** The receiving half of a channel: it decodes, keeps a bounded queue, and hands values to readers in order. */
export class Inbox {
  /** Goes up with every chunk and every value, so that a caller can tell whether anything has happened. */
  activity = 0;
  /** Runs when no more values will arrive, even if some are still queued. */
  onEnd: (() => void) | undefined;
  private values: unknown[] = [];
  private taken = 0;
  private waitingSize = 0;
  /** The bytes that have arrived while no value was queued. They count as waiting once their message is whole. */
  private partialSize = 0;
  /** The bytes that have arrived since reading was paused. Not every transport can make the peer obey. */
  private overrun = 0;
  private readers: Reader[] = [];
  /** Whether a reader has been given a value, and has not come back for the next. */
  private isReaderBusy = false;
  private ending: { readonly error: Error | undefined } | undefined;

  /**
   * `onFault` is called for bytes that cannot be decoded. `onDone` is called when the reader is done with the last
   * value.
   */
  constructor(
    private readonly link: Link,
    private readonly parser: MessageParser,
    private readonly maxSize: number,
    private readonly onFault: (error: Error) => void,
    private readonly onDone: () => void,
  ) {}

  get hasEnded(): boolean {
    return this.ending !== undefined;
  }

  /** Whether a reader is waiting for a value, or is busy with one. */
  get hasReader(): boolean {
    return this.ending === undefined && (this.readers.length > 0 || this.isReaderBusy);
  }

  receive(chunk: Uint8Array): void {
    if (this.ending) return;
    try {
      // A stream may give any kind of binary data, or even text.
      const bytes = inputBytes(chunk);
      this.deliver(this.parser.push(bytes), bytes.length);
    } catch (error) {
      this.onFault(error as Error);
    }
  }

  /** Like `receive` for both chunks, but the parser may keep `content` instead of copying it. */
  receiveAttachment(before: Uint8Array, content: Uint8Array<ArrayBuffer>): void {
    if (this.ending) return;
    try {
      const values = this.parser.pushAttachment?.(before, content);
      if (values === undefined) for (const chunk of [before, content]) this.receive(chunk);
      else this.deliver(values, before.length + content.length);
    } catch (error) {
      this.onFault(error as Error);
    }
  }

  private deliver(values: unknown[], size: number): void {
    if (this.overrun > this.maxSize + MAX_IN_FLIGHT)
      throw new IpcError("PROTOCOL", "The peer has not paused when asked to");
    if (this.waitingSize > MAX_WAITING_SIZE) this.overrun += size;
    this.activity++;
    this.add(values, size);
    // The parser holds a fault back until the values before it are delivered. An empty chunk makes it throw now.
    this.parser.push(NOTHING);
  }

  private add(values: unknown[], size: number): void {
    if (this.taken === this.values.length) {
      this.values = values;
      this.taken = 0;
    } else for (const value of values) this.values.push(value);
    this.partialSize += size;
    if (this.taken === this.values.length) return;
    this.waitingSize += this.partialSize;
    this.partialSize = 0;
    while (this.readers.length > 0 && this.taken < this.values.length) this.readers.shift()!.resolve(this.take());
    if (this.waitingSize > MAX_WAITING_SIZE) this.link.throttle(true);
  }

  private take(): Result {
    const value = this.values[this.taken];
    this.values[this.taken++] = undefined;
    this.isReaderBusy = true;
    this.activity++;
    if (this.taken === this.values.length) {
      if (this.waitingSize > MAX_WAITING_SIZE) this.link.throttle(false);
      this.waitingSize = this.overrun = 0;
    }
    return { value, done: false };
  }

  next(loop?: object): Promise<Result> {
    if (this.taken < this.values.length) return Promise.resolve(this.take());
    return new Promise((resolve, reject) => {
      this.readers.push({ loop, resolve, reject });
      this.leave();
    });
  }

  /** Ends the reads of a loop that has been left. Each would otherwise take a value that nobody sees. */
  cancelReads(loop: object): void {
    for (const reader of this.readers) if (reader.loop === loop) reader.resolve({ value: undefined, done: true });
    this.readers = this.readers.filter((reader) => reader.loop !== loop);
  }

  /** Notes that the reader is done with its value. */
  leave(): void {
    this.isReaderBusy = false;
    if (this.ending === undefined || this.taken < this.values.length) return;
    const { error } = this.ending;
    for (const reader of this.readers.splice(0)) {
      if (error === undefined) reader.resolve({ value: undefined, done: true });
      else reader.reject(error);
    }
    this.onDone();
  }

  /** The peer will send no more. It is a fault if the input ends inside a message. */
  endOfStream(): void {
    try {
      if (!this.ending) this.add(this.parser.end(), 0);
      this.end(undefined);
    } catch (error) {
      this.onFault(error as Error);
    }
  }

  /** Stops receiving. Readers get the queued values, and then the error or the end. */
  end(error: Error | undefined): void {
    if (this.ending) return;
    this.ending = { error };
    this.parser.reset();
    this.link.throttle(false);
    this.onEnd?.();
    if (!this.isReaderBusy || this.readers.length > 0) this.leave();
  }
}
