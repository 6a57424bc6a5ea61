import type { CodecError } from "@freezethaw/types-serialiser";
import type { Channel } from "../channel/channel.ts";
import type { ChannelHandle, ProtocolHandler } from "../channel/protocol-handler.ts";
import { DEFAULT_GRACE } from "../channel/settings.ts";
import { Condition, startTimer } from "../scheduling.ts";
import { graceError } from "./errors.ts";
import { startHeartbeat } from "./heartbeat.ts";
import type { PeerConfig } from "./inbound.ts";
import type { Route } from "./outgoing-call.ts";
import { Peer, UndecodableMessage } from "./peer.ts";

/** Runs a `Peer` on a channel. It reads the channel, and ends the channel when the calls have finished. */
export class Session implements ProtocolHandler {
  private readonly peer: Peer;
  private readonly handle: ChannelHandle;
  /** Wakes when a call has been sent or has ended, or the channel has room or has closed. */
  private readonly change = new Condition();
  private isPaused = false;

  constructor(
    private readonly channel: Channel,
    private readonly config: PeerConfig,
  ) {
    this.handle = channel.leaseTo(this);
    this.peer = new Peer(this.handle, config, () => this.change.wake());
    void this.read();
    void channel.closed.then((error) => {
      this.peer.endOfOutput(error);
      this.change.wake();
    });
  }

  /** The route for this side's calls. */
  get route(): Route {
    return this.peer.outbound;
  }

  /** Whether a call that is made now could be sent. */
  get takesCalls(): boolean {
    return this.isOpen && this.peer.outbound.takesCalls;
  }

  private get isOpen(): boolean {
    return this.handle.isOpen;
  }

  /** Greets the other side. It resolves when that has answered, or takes no more calls. */
  async greet(): Promise<void> {
    const { outbound } = this.peer;
    outbound.greet();
    while (!outbound.isKnown && outbound.takesCalls) await outbound.stateChange.wait();
  }

  /** Resolves with the reason, when the other side is closing or the channel has ended. */
  async untilUnavailable(): Promise<Error> {
    const { outbound } = this.peer;
    while (outbound.takesCalls) await outbound.stateChange.wait();
    return outbound.refusal;
  }

  recover(error: CodecError, message: Uint8Array): unknown {
    return new UndecodableMessage(this.handle.format, error, message);
  }

  room(): void {
    this.peer.room();
    this.change.wake();
  }

  close(): void {
    this.peer.startClosing();
    void this.finishWithin(this.handle.grace ?? DEFAULT_GRACE);
  }

  private async read(): Promise<void> {
    const { handle, peer } = this;
    const stopHeartbeat = this.startHeartbeat();
    try {
      for (let next = await handle.next(); !next.done; next = await handle.next()) {
        this.take(next.value);
        if (peer.isOverloaded) await this.pauseReading();
      }
      peer.endOfInput();
      // A peer that has only half closed still gets its replies, unless they take longer than a call may.
      void this.finishWithin(this.config.settings.timeout);
    } catch (error) {
      peer.close(error as Error);
    } finally {
      stopHeartbeat();
    }
  }

  private take(message: unknown): void {
    try {
      this.peer.receive(message);
    } catch (error) {
      this.handle.refuseInput(error as Error);
      throw error;
    }
  }

  private async pauseReading(): Promise<void> {
    this.isPaused = true;
    while (this.peer.isOverloaded && this.isOpen) await this.change.wait();
    this.isPaused = false;
  }

  private startHeartbeat(): () => void {
    let pausedBeats = 0;
    return startHeartbeat(this.config.settings.heartbeat, {
      // While this side has paused reading, the peer's silence does not count against it.
      activity: () => this.handle.activity + (this.isPaused && !this.handle.isBlocked ? ++pausedBeats : pausedBeats),
      greet: () => this.peer.outbound.greet(),
      gone: (error) => this.channel.destroy(error),
    });
  }

  /** Ends the channel once the incoming calls have ended, or after `milliseconds` at the latest. */
  private async finishWithin(milliseconds: number): Promise<void> {
    const { peer } = this;
    let isLate = false;
    const expire = (): void => {
      isLate = true;
      this.change.wake();
    };
    const { isClosing } = peer.inbound;
    const timer = startTimer(milliseconds, expire);
    if (!isClosing) timer?.unref?.();
    while (peer.inbound.isBusy && this.isOpen && !isLate) await this.change.wait();
    clearTimeout(timer);
    if (isClosing && isLate) peer.inbound.interrupt(graceError(milliseconds));
    if (this.isOpen) peer.outbound.flush();
    this.handle.end();
    peer.close(undefined);
  }
}
