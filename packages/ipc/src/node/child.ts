import type { ChildProcess } from "node:child_process";
import { fstatSync, statSync } from "node:fs";
import { afterPendingInput } from "../scheduling.ts";
import type { Link, LinkListener, LinkOpener } from "../transports/link.ts";
import { type Envelope, type ForkEnd, forkOpener, GREETING } from "./fork.ts";
import { ChildLink, divertStdout, ownStdio } from "./stdio.ts";

// How a parent and a forked child agree on a transport. The parent uses standard input and output if it has piped both,
// and else `fork`'s channel. The child has to find out which.

/** The parent's answer to a greeting, if it uses standard input and output. */
const USE_STDIO = "stdio";
/** How long a child waits for its parent's greeting, if it cannot tell where its standard output leads. */
const GREETING_MILLISECONDS = 500;
/** How long a child waits for an answer to its own greeting. A parent of an earlier release gives none. */
const ANSWER_MILLISECONDS = 5000;

/** A parent's link to a child whose standard input and output it has piped. */
export function childOpener(child: ChildProcess): LinkOpener {
  return (listener) => {
    if (child.connected) answerGreeting(child);
    return new ChildLink(listener, child);
  };
}

/** Node keeps a child's messages until there is a listener. This listener keeps them for the next one in the same way. */
function answerGreeting(child: ChildProcess): void {
  const kept: unknown[][] = [];
  const take = (message: unknown, handle: unknown): void => {
    if ((message as Envelope)?.freezethaw === GREETING) child.send({ freezethaw: USE_STDIO }, () => {});
    else if (child.listenerCount("message") === 1) kept.push([message, handle]);
  };
  const handOver = (): void => {
    while (kept.length > 0 && child.listenerCount("message") > 1) child.emit("message", ...kept.shift()!);
  };
  child.on("message", take).on("newListener", () => process.nextTick(handOver));
}

/** A child's link to its parent. */
export function parentOpener(): LinkOpener {
  if (process.send === undefined) return ownStdio;
  const kind = stdioKind();
  if (kind === "own pipes") return ownStdio;
  if (kind === "no pipes") return forkOpener(process as ForkEnd);
  return (listener) => new UndecidedLink(listener, kind === "shared pipes");
}

/**
 * What standard input and output are. Shared pipes are also those of the process above this one. That may be the
 * parent, or something between the two, such as a shell, `tsx` or `node --watch`. Only Linux shows whose pipes they are.
 */
function stdioKind(): "no pipes" | "own pipes" | "shared pipes" | "unknown" {
  const ours = [0, 1].map((fd) => fstatSync(fd));
  if (ours.some((stats) => stats.isCharacterDevice() || (stats.isFile() && process.platform !== "win32")))
    return "no pipes";
  try {
    const above = [0, 1].map((fd) => statSync(`/proc/${process.ppid}/fd/${fd}`));
    // Node's own pipes are sockets. Any other pipe is a shell's.
    return ours.every((stats, fd) => stats.ino !== above[fd]!.ino && stats.isSocket()) ? "own pipes" : "shared pipes";
  } catch {
    return "unknown";
  }
}

/**
 * Uses the transport that the parent's first message shows. Until it has chosen, it queues what it is asked to do. With
 * `asks` it greets the parent, and takes silence to mean `fork`'s channel. Without, silence means standard input and
 * output, whose users expect no message of ours on `fork`'s channel.
 */
class UndecidedLink implements Link {
  private chosen: Link | undefined;
  private readonly pendingActions: ((link: Link) => void)[] = [];

  constructor(listener: LinkListener, asks: boolean) {
    const parent = process as ForkEnd;
    const restoreStdout = divertStdout();
    const choose = (open: LinkOpener): void => {
      if (this.chosen) return;
      restoreStdout();
      clearTimeout(timer);
      const link = open(listener);
      parent.off("message", take).off("disconnect", guess);
      this.chosen = link;
      for (const action of this.pendingActions.splice(0)) action(link);
      if (!link.isFull) listener.drained();
    };
    const take = (message: Envelope): void => {
      const payload = message?.freezethaw;
      if (payload !== undefined) choose(payload === USE_STDIO ? ownStdio : forkOpener(parent, message));
    };
    const wait = asks ? ANSWER_MILLISECONDS : GREETING_MILLISECONDS;
    const due = performance.now() + wait;
    const guess = (): void => afterPendingInput(due, () => choose(asks ? forkOpener(parent) : ownStdio));
    const timer = setTimeout(guess, parent.connected ? wait : 0);
    parent.on("message", take).on("disconnect", guess);
    if (asks) parent.send({ freezethaw: GREETING }, () => {});
  }

  get isFull(): boolean {
    return this.chosen?.isFull ?? true;
  }

  get hasUnwritten(): boolean {
    return this.chosen?.hasUnwritten ?? this.pendingActions.length > 0;
  }

  write(chunk: Uint8Array<ArrayBuffer>): void {
    this.apply((link) => link.write(chunk));
  }

  end(): void {
    this.apply((link) => link.end());
  }

  throttle(isPausing: boolean): void {
    this.chosen?.throttle(isPausing);
  }

  keepAlive(keeps: boolean): void {
    this.chosen?.keepAlive?.(keeps);
  }

  destroy(): void {
    this.apply((link) => link.destroy());
  }

  private apply(action: (link: Link) => void): void {
    if (this.chosen) action(this.chosen);
    else this.pendingActions.push(action);
  }
}
