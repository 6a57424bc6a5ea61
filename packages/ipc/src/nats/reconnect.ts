import type { NatsConnection } from "./connection.ts";

const POLL_MILLISECONDS = 20;
/** How long after this side's reconnect the workers may still be making theirs. The client tries every two seconds. */
const SETTLING_MILLISECONDS = 5000;

/** Says when to hold messages back. The NATS client takes them while it reconnects, and then drops them. */
export class ReconnectWatcher {
  private waiting: Set<() => void> | undefined;
  private reconnectedAt = -Infinity;

  constructor(private readonly connection: NatsConnection) {}

  /** The client's `status()` gives only changes, so the present state has to come from its protocol handler. */
  get isReconnecting(): boolean {
    const { protocol } = this.connection as { protocol?: { connected?: boolean } };
    return protocol?.connected === false && !this.connection.isClosed();
  }

  /** Whether a reconnect that held messages back has only just ended. */
  get isSettling(): boolean {
    return performance.now() - this.reconnectedAt < SETTLING_MILLISECONDS;
  }

  /** Runs `task` once when the connection is back, or has closed. */
  afterReconnect(task: () => void): void {
    if (this.waiting === undefined) setTimeout(this.poll, POLL_MILLISECONDS);
    this.waiting ??= new Set();
    this.waiting.add(task);
  }

  private readonly poll = (): void => {
    if (this.isReconnecting) {
      setTimeout(this.poll, POLL_MILLISECONDS);
      return;
    }
    const tasks = this.waiting!;
    this.waiting = undefined;
    this.reconnectedAt = performance.now();
    for (const task of tasks) task();
  };
}
