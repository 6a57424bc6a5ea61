import { closedError } from "../ipc-error.ts";
import { afterPendingInput } from "../scheduling.ts";
import type { EndpointOpener } from "./message-link.ts";

/** A MessagePort, a Worker seen from its parent, or a web worker's `self`. */
export interface Port {
  postMessage(message: unknown, transfer: ArrayBuffer[]): void;
}

type Subscribe = (event: string, listener: (detail: never) => void) => void;

/** The members of Node's ports and of the web's. Each kind of port has some of them. */
interface AnyPort extends Port {
  on?: Subscribe;
  off?: Subscribe;
  addEventListener?: Subscribe;
  removeEventListener?: Subscribe;
  start?(): void;
  close?(): void;
  ref?(): void;
  hasRef?(): boolean;
  readonly threadId?: number;
}

/** Opens a port as an endpoint. Data travels as ArrayBuffers, which are transferred. */
export function portEndpoint(port: AnyPort): EndpointOpener {
  return (receive, gone) => {
    const take = (message: unknown): void =>
      receive(message instanceof ArrayBuffer ? new Uint8Array(message) : message);
    const listeners = Object.entries(port.on ? nodeListeners(take, gone) : webListeners(port, take, gone));
    for (const [event, listener] of listeners) (port.on ?? port.addEventListener)?.call(port, event, listener);
    port.start?.();
    if (hasClosed(port)) queueMicrotask(gone);
    const transfer = (buffer: ArrayBuffer): void => port.postMessage(buffer, [buffer]);
    return {
      transfer,
      post(payload): void {
        if (payload instanceof Uint8Array) transfer(new Uint8Array(payload).buffer);
        else port.postMessage(payload, []);
      },
      close(): void {
        for (const [event, listener] of listeners) (port.off ?? port.removeEventListener)?.call(port, event, listener);
        port.close?.();
      },
    };
  };
}

const LOST_MESSAGE = "The port could not deliver a message";
/** To a link, it acknowledges no bytes. */
const PROBE = 0;
const PROBE_MILLISECONDS = 1000;

type Listeners = Record<string, (detail: never) => void>;

function nodeListeners(take: (message: unknown) => void, gone: (error?: Error) => void): Listeners {
  let failure: Error | undefined;
  return {
    message: take,
    messageerror: (error: Error) => gone(closedError(error, LOST_MESSAGE)),
    close: () => gone(),
    // A Worker's `error` event can come before its last messages, so the error is reported at `exit`.
    error(error: unknown): void {
      failure = error instanceof Error ? error : new Error(`The worker threw ${String(error)}`, { cause: error });
    },
    exit: () => gone(failure),
  };
}

/**
 * A web worker goes on after an uncaught error, so the error ends the channel only if the worker has failed to start.
 * To find that out, the parent of a worker that has never sent anything posts `PROBE`, and the worker echoes it.
 */
function webListeners(port: Port, take: (message: unknown) => void, gone: (error?: Error) => void): Listeners {
  const isInWorker = port === (globalThis as unknown);
  let hasReceived = false;
  // The worker may be too busy to echo when the time comes.
  if (isInWorker) port.postMessage(PROBE, []);
  return {
    message({ data }: { data: unknown }): void {
      if (isInWorker && Object.is(data, PROBE)) port.postMessage(PROBE, []);
      hasReceived = true;
      take(data);
    },
    messageerror: () => gone(closedError(undefined, LOST_MESSAGE)),
    close: () => gone(),
    error({ message }: { message?: string }): void {
      if (isInWorker || hasReceived) return;
      const failure = closedError(message ? new Error(message) : undefined, "The worker has failed");
      const due = performance.now() + PROBE_MILLISECONDS;
      port.postMessage(PROBE, []);
      // The event has no message if the script could not be loaded.
      if (message === undefined) gone(failure);
      else setTimeout(afterPendingInput, PROBE_MILLISECONDS, due, () => hasReceived || gone(failure));
    },
  };
}

/** Node has no direct test. A Worker that has exited has no thread, and `ref` has no effect on a closed port. */
function hasClosed(port: AnyPort): boolean {
  if (port.hasRef === undefined || port.hasRef()) return port.threadId === -1;
  port.ref?.();
  return !port.hasRef();
}
