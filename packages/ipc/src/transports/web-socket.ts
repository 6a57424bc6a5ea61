import { Duplex } from "node:stream";
import { IpcError } from "../ipc-error.ts";

/** The standard WebSocket, or that of the `ws` package. */
export interface WebSocketLike {
  readonly readyState: number;
  readonly bufferedAmount: number;
  binaryType: string;
  send(data: Uint8Array<ArrayBuffer> | string): void;
  close(code?: number): void;
  addEventListener(type: "open" | "message" | "close" | "error", listener: (event: never) => void): void;
  pause?(): void;
  resume?(): void;
}

const CONNECTING = 0;
const OPEN = 1;
/** The codes for a normal closure, and for one that names no code. */
const NORMAL = 1000;
const NO_CODE = 1005;
const MAX_BUFFERED = 1 << 18;
/** How much may still arrive after a peer has been asked to pause, beyond one whole message. */
const MAX_IN_FLIGHT = 32 << 20;
const POLL_MILLISECONDS = 2;

/**
 * A WebSocket as a stream, whose binary messages join into one CBOR sequence. The standard kind cannot stop reading,
 * so it sends the text "pause" and "resume" instead, which either kind obeys.
 */
export class WebSocketStream extends Duplex {
  private hasPausedPeer = false;
  private isPausedByPeer = false;

  constructor(
    private readonly socket: WebSocketLike,
    private readonly maxSize: number,
  ) {
    super();
    socket.binaryType = "arraybuffer";
    socket.addEventListener("message", ({ data }: { data: ArrayBuffer | string }) => this.receive(data));
    socket.addEventListener("error", ({ error }: { error?: Error }) =>
      this.destroy(error ?? new IpcError("CLOSED", "The WebSocket has failed")),
    );
    socket.addEventListener("close", ({ code }: { code: number }) => this.closedWith(code));
    if (socket.readyState > OPEN) this.closedWith(NORMAL);
  }

  private receive(data: ArrayBuffer | string): void {
    if (data === "pause" || data === "resume") this.isPausedByPeer = data === "pause";
    else if (typeof data === "string")
      this.destroy(new IpcError("PROTOCOL", "The WebSocket has carried text, and not CBOR"));
    else if (this.readableLength > this.maxSize + MAX_IN_FLIGHT)
      this.destroy(new IpcError("PROTOCOL", "The peer has not paused when asked to"));
    else if (!this.push(Buffer.from(data))) this.throttle(true);
  }

  private throttle(isPausing: boolean): void {
    const { socket } = this;
    if (this.hasPausedPeer === isPausing) return;
    this.hasPausedPeer = isPausing;
    if (socket.pause && socket.resume) socket[isPausing ? "pause" : "resume"]!();
    else if (socket.readyState === OPEN) socket.send(isPausing ? "pause" : "resume");
  }

  /** What has arrived is still read. */
  private closedWith(code: number): void {
    const error =
      code === NORMAL || code === NO_CODE
        ? undefined
        : new IpcError("CLOSED", `The WebSocket has closed with code ${code}`);
    const finish = (): unknown =>
      this.readableLength === 0
        ? error
          ? this.destroy(error)
          : this.push(null)
        : this.once("data", () => setImmediate(finish));
    finish();
  }

  override _read(): void {
    this.throttle(false);
  }

  override _write(chunk: Uint8Array<ArrayBuffer>, _encoding: string, done: (error?: Error) => void): void {
    this.when(
      () => !this.isPausedByPeer && this.socket.bufferedAmount < MAX_BUFFERED,
      done,
      () => this.socket.send(chunk),
    );
  }

  override _final(done: (error?: Error) => void): void {
    if (this.socket.readyState > OPEN) done();
    else
      this.when(
        () => this.socket.bufferedAmount === 0,
        done,
        () => this.socket.close(NORMAL),
      );
  }

  /** Acts once the socket is open and ready. The standard has no event for a buffer that drains. */
  private when(isReady: () => boolean, done: (error?: Error) => void, act: () => void): void {
    const { readyState } = this.socket;
    if (readyState > OPEN || this.destroyed) done(new IpcError("CLOSED", "The WebSocket has closed"));
    else if (readyState === CONNECTING || !isReady())
      setTimeout(() => this.when(isReady, done, act), POLL_MILLISECONDS);
    else {
      act();
      done();
    }
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.throttle(false);
    if (this.socket.readyState <= OPEN) this.socket.close();
    done(error);
  }
}
