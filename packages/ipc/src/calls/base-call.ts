import type { LimitedCall, QueueEntry } from "./call-limiter.ts";
import type { StreamEnd, StreamOwner } from "./live/stream.ts";
import { nextCallNumber } from "./live/wait.ts";
import type { MessageWriter } from "./message-writer.ts";

/**
 * What the caller's side and the function's side of a call share. A call lasts until it has settled and its streams
 * have ended.
 */
export abstract class BaseCall implements LimitedCall, StreamOwner {
  abstract readonly id: unknown;
  abstract readonly writer: MessageWriter;
  readonly number: number = nextCallNumber();
  queueEntry: QueueEntry | undefined;
  /** Whether it has its result or its error. */
  isSettled = false;
  protected streams: Map<number, StreamEnd> | undefined;

  /** Runs when the call has settled and no stream is left. It may be called more than once. */
  protected abstract end(): void;

  get waitingSince(): number | undefined {
    if (this.streams === undefined) return undefined;
    const times = [...this.streams.values()].flatMap((stream) => stream.waitingSince ?? []);
    return times.length > 0 ? times.reduce((a, b) => Math.min(a, b)) : undefined;
  }

  get hasStreams(): boolean {
    return Boolean(this.streams?.size);
  }

  /** This side's end of the stream `n`, if that stream is still open. */
  stream(n: unknown): StreamEnd | undefined {
    return this.streams?.get(n as number);
  }

  streamEnded(n: number, _isEarly: boolean): void {
    this.streams?.delete(n);
    this.endIfDone();
  }

  protected addStream<End extends StreamEnd>(n: number, end: End): End {
    this.streams ??= new Map();
    this.streams.set(n, end);
    return end;
  }

  protected failStreams(reason: unknown, isUrgent: boolean): void {
    const { streams } = this;
    this.streams = undefined;
    for (const stream of streams?.values() ?? []) stream.fail(reason, isUrgent);
  }

  protected endIfDone(): void {
    if (this.isSettled && !this.streams?.size) this.end();
  }
}
