import { closedError, IpcError } from "../ipc-error.ts";
import type { Timer } from "../scheduling.ts";
import type { LinkListener } from "./link.ts";
import { QueuedLink } from "./queued-link.ts";

/** The standard WebSocket, or that of the `ws` package. */
export interface WebSocketLike {
  readonly readyState: number;
  readonly bufferedAmount: number;
  binaryType: string;
  send(data: Uint8Array<ArrayBuffer> | string): void;
  close(code?: number): void;
  /** The standard and `ws` overload this method differently, and no narrower type fits both. */
  addEventListener(type: never, listener: never): void;
  pause?(): void;
  resume?(): void;
}

const CONNECTING = 0;
const OPEN = 1;
const NORMAL = 1000;
/** RFC 6455 section 7.4.1: a normal closure, a page or server that goes away, and a closure that names no code. */
const ORDERLY_CODES = [NORMAL, 1001, 1005];
const MAX_BUFFERED = 1 << 18;
const POLL_MILLISECONDS = 2;

/**
 * A link over a WebSocket, whose binary messages form one sequence of bytes. A standard WebSocket cannot stop reading,
 * so its link sends the text "pause" or "resume" instead. The peer's link obeys those on any kind of WebSocket.
 */
export class WebSocketLink extends QueuedLink {
  private isPausing = false;
  private isPausedByPeer = false;
  private isFinishing = false;
  private timer: Timer | undefined;

  constructor(
    listener: LinkListener,
    private readonly socket: WebSocketLike,
  ) {
    super(listener);
    socket.binaryType = "arraybuffer";
    const on = (type: string, handle: (event: never) => void): void =>
      socket.addEventListener(type as never, handle as never);
    on("open", () => this.proceed());
    on("message", ({ data }: { data: ArrayBuffer | string }) => this.receive(data));
    on("error", ({ error }: { error?: Error }) =>
      this.gone(error ?? closedError(undefined, "The WebSocket has failed")),
    );
    on("close", ({ code }: { code: number }) =>
      this.gone(
        ORDERLY_CODES.includes(code) ? undefined : closedError(undefined, `The WebSocket has closed with code ${code}`),
      ),
    );
    if (socket.readyState > OPEN) queueMicrotask(() => this.gone());
  }

  private receive(data: ArrayBuffer | string): void {
    if (data === "pause" || data === "resume") {
      this.isPausedByPeer = data === "pause";
      this.proceed();
    } else if (typeof data === "string") {
      this.gone(new IpcError("PROTOCOL", "The WebSocket has carried text, where a channel's messages are binary"));
    } else this.listener.data(new Uint8Array(data));
  }

  override get hasUnwritten(): boolean {
    return this.socket.bufferedAmount > 0 || super.hasUnwritten;
  }

  throttle(isPausing: boolean): void {
    const { socket } = this;
    if (this.isPausing === isPausing) return;
    this.isPausing = isPausing;
    if (socket.pause && socket.resume) socket[isPausing ? "pause" : "resume"]!();
    else if (socket.readyState === OPEN) socket.send(isPausing ? "pause" : "resume");
  }

  protected isReady(): boolean {
    if (this.socket.readyState !== OPEN || this.isPausedByPeer) return false;
    if (this.socket.bufferedAmount < MAX_BUFFERED) return true;
    this.poll();
    return false;
  }

  protected transmit(chunk: Uint8Array<ArrayBuffer>): void {
    this.socket.send(chunk);
  }

  protected finish(): void {
    const { socket } = this;
    this.isFinishing = socket.readyState === CONNECTING || (socket.readyState === OPEN && socket.bufferedAmount > 0);
    if (this.isFinishing) this.poll();
    else {
      if (socket.readyState === OPEN) socket.close(NORMAL);
      queueMicrotask(() => this.listener.finished());
    }
  }

  protected release(): void {
    clearTimeout(this.timer);
    this.throttle(false);
    if (this.socket.readyState <= OPEN) this.socket.close();
  }

  /** The standard has no event for a buffer that drains. */
  private poll(): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      this.proceed();
    }, POLL_MILLISECONDS);
  }

  private proceed(): void {
    if (this.isFinishing) this.finish();
    else this.advance();
  }
}
