import type { Entrant, Place } from "./gate.ts";
import type { StreamEnd, StreamOwner } from "./live/stream.ts";
import type { Wire } from "./wire.ts";

/** One side of a call. It lasts until the call has settled and its streams have ended. */
export abstract class Exchange implements Entrant, StreamOwner {
  abstract readonly id: unknown;
  abstract readonly wire: Wire;
  readonly madeAt: number = performance.now();
  place: Place | undefined;
  /** Whether it has its result or its error. */
  isSettled = false;
  protected streams: Map<number, StreamEnd> | undefined;

  /** Runs when the call has settled and no stream is left. It may run again. */
  protected abstract end(): void;

  /** The end of the stream `n`, if that is still open. */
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
