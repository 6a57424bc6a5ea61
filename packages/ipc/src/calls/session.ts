import type { CodecError } from "@freezethaw/types-serialiser";
import type { Channel } from "../channel/channel.ts";
import type { Lease, Tenant } from "../channel/tenant.ts";
import { Condition, inBackground, MAX_DELAY } from "../scheduling.ts";
import { startHeartbeat } from "./heartbeat.ts";
import type { Host } from "./inbound.ts";
import { GRACE_MILLISECONDS } from "./options.ts";
import type { Route } from "./outgoing-call.ts";
import { Peer, Undecodable } from "./peer.ts";

/** A peer on a channel. It reads the channel, and ends it when the calls allow. */
export class Session implements Tenant {
  /** Resolves when no more calls can be made, with the error if there was one. */
  readonly ended: Promise<Error | undefined>;
  private readonly peer: Peer;
  private readonly lease: Lease;
  /** Wakes when a call has been sent or has ended, or the channel has room or has closed. */
  private readonly change = new Condition();
  private isHoldingBack = false;

  /** `heir` takes the calls that had not been sent when the channel was lost. */
  constructor(
    private readonly channel: Channel,
    private readonly host: Host,
    private readonly heir?: Route,
  ) {
    this.lease = channel.leaseTo(this);
    this.peer = new Peer(this.lease, host, () => this.change.wake());
    this.ended = this.read();
    void channel.closed.then((error) => {
      this.peer.endOfOutput(error, heir);
      this.change.wake();
    });
  }

  /** The way for this side's calls. */
  get route(): Route {
    return this.peer.outbound;
  }

  /** Whether a call that is made now could be sent. */
  get takesCalls(): boolean {
    return this.isOpen && !this.peer.outbound.isClosed;
  }

  /** Whether the other side has sent anything. */
  get hasHeard(): boolean {
    return this.lease.activity > 0;
  }

  private get isOpen(): boolean {
    return this.lease.isOpen;
  }

  recover(error: CodecError, message: Uint8Array): unknown {
    return new Undecodable(this.lease.format, error, message);
  }

  room(): void {
    this.peer.room();
    this.change.wake();
  }

  close(): void {
    this.peer.inbound.isClosing = true;
    void this.finishWithin(GRACE_MILLISECONDS);
  }

  private async read(): Promise<Error | undefined> {
    const { lease, peer } = this;
    const stopHeartbeat = this.startHeartbeat();
    try {
      for (let next = await lease.next(); !next.done; next = await lease.next()) {
        this.take(next.value);
        if (peer.isSwamped) await this.holdBack();
      }
      peer.endOfInput(this.heir);
      // A peer that has only half closed still gets its replies, unless they take longer than a call may.
      void this.finishWithin(this.host.settings.timeout);
      return undefined;
    } catch (error) {
      peer.close(error as Error, this.heir);
      return error as Error;
    } finally {
      stopHeartbeat();
    }
  }

  private take(message: unknown): void {
    try {
      this.peer.receive(message);
    } catch (error) {
      this.lease.refuseInput(error as Error);
      throw error;
    }
  }

  private async holdBack(): Promise<void> {
    this.isHoldingBack = true;
    while (this.peer.isSwamped && this.isOpen) await this.change.wait();
    this.isHoldingBack = false;
  }

  private startHeartbeat(): () => void {
    let excuses = 0;
    return startHeartbeat(this.host.settings.heartbeat, {
      // While this side is too busy to read, the silence is not the other's.
      activity: () => this.lease.activity + (this.isHoldingBack && !this.lease.isBlocked ? ++excuses : excuses),
      greet: () => this.peer.outbound.greet(),
      gone: (error) => this.channel.destroy(error),
    });
  }

  /** Ends the channel once the calls that are served here have ended, or the time is up. */
  private async finishWithin(milliseconds: number): Promise<void> {
    const { peer } = this;
    let isLate = false;
    const expire = (): void => {
      isLate = true;
      this.change.wake();
    };
    const timer = setTimeout(expire, Math.min(milliseconds, MAX_DELAY));
    if (!peer.inbound.isClosing) inBackground(timer);
    while (peer.inbound.isBusy && this.isOpen && !isLate) await this.change.wait();
    clearTimeout(timer);
    if (this.isOpen) peer.outbound.flush();
    this.lease.end();
    peer.close(undefined, this.heir);
  }
}
