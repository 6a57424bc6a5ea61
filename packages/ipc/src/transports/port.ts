import { Duplex } from "node:stream";
import { IpcError } from "../ipc-error.ts";

/** A MessagePort, or a Worker seen from its parent. */
export interface Port {
  postMessage(message: unknown, transfer?: ArrayBuffer[]): void;
}

type NodePort = Port & NodeJS.EventEmitter & { close?(): void };

/** The bytes that may be on their way before the sender waits. */
const WINDOW = 1 << 18;

/**
 * A port as a stream. A port queues without bound, so there are three kinds of message: an ArrayBuffer of data,
 * a number of bytes that the reader has taken, and null for the end.
 */
export class PortStream extends Duplex {
  private readonly port: NodePort;
  private unacknowledged = 0;
  private owed = 0;
  private resumeWriting: (() => void) | undefined;
  private hasPeerEnded = false;

  constructor(port: Port) {
    super();
    this.port = port as NodePort;
    for (const [event, listener] of this.portListeners) this.port.on(event, listener);
  }

  private readonly receive = (message: unknown): void => {
    if (message === null) this.endReading();
    else if (typeof message === "number") {
      this.unacknowledged -= message;
      if (this.unacknowledged < WINDOW) this.takeCallback()?.();
    } else if (message instanceof ArrayBuffer && !this.hasPeerEnded) {
      this.owed += message.byteLength;
      if (this.push(Buffer.from(message))) this._read();
    } else this.destroy(new IpcError("PROTOCOL", "The port has carried a message that is not a channel's"));
  };

  private readonly gone = (): void => {
    this.endReading();
    // What has arrived is still read, but nothing more can be written.
    if (this.readableEnded) this.destroy();
    else this.once("end", () => this.destroy());
  };

  private readonly portListeners = [
    ["message", this.receive],
    ["close", this.gone],
    ["exit", this.gone],
    ["error", (error: Error): unknown => this.destroy(error)],
  ] as const;

  private endReading(): void {
    if (!this.hasPeerEnded) this.push(null);
    this.hasPeerEnded = true;
  }

  private takeCallback(): (() => void) | undefined {
    const callback = this.resumeWriting;
    this.resumeWriting = undefined;
    return callback;
  }

  override _read(): void {
    if (this.owed < WINDOW / 4) return;
    this.port.postMessage(this.owed);
    this.owed = 0;
  }

  override _write(chunk: Uint8Array, _encoding: string, done: () => void): void {
    const { buffer } = new Uint8Array(chunk);
    this.unacknowledged += chunk.length;
    this.port.postMessage(buffer, [buffer]);
    if (this.unacknowledged < WINDOW) done();
    else this.resumeWriting = done;
  }

  override _final(done: () => void): void {
    this.port.postMessage(null);
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    for (const [event, listener] of this.portListeners) this.port.off(event, listener);
    if (!this.writableFinished) this.port.postMessage(null);
    this.port.close?.();
    done(error);
  }
}
