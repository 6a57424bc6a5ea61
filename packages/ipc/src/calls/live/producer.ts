import { Condition } from "../../scheduling.ts";
import { unsendableError } from "../errors.ts";
import { type Notice, RESULT } from "../messages.ts";
import { checkedResult, type Source } from "./source.ts";
import { PAGE_SIZE, PAGE_VALUES, type StreamEnd, type StreamOwner } from "./stream.ts";
import { LONG_AGO, Wait } from "./wait.ts";

/** The sending end of a stream. It sends one page for each `pull` of the reader. */
export class Producer implements StreamEnd {
  private pages = 0;
  private isReading = false;
  private readonly wait = new Wait();
  private isOver = false;
  private readonly pulled = new Condition();

  constructor(
    private readonly owner: StreamOwner,
    private readonly n: number,
    private readonly source: Source,
  ) {}

  get waitingSince(): number | undefined {
    if (this.n === RESULT) return this.pages === 0 ? LONG_AGO : undefined;
    return this.isReading ? this.wait.since : undefined;
  }

  /** Sends the values as they are asked for. The source is read in the async context that calls this. */
  async run(): Promise<void> {
    const { owner, n } = this;
    try {
      await this.sendValues();
      if (!this.isOver) owner.writer.trySend({ t: "end", i: owner.id as string, n });
    } catch (error) {
      if (this.isOver) return;
      owner.writer.sendThrown({ t: "end", i: owner.id as string, n }, error);
      owner.streamFailed?.(error);
    }
    if (this.isOver) return;
    this.isOver = true;
    owner.streamEnded(n, false);
  }

  private async sendValues(): Promise<void> {
    const { owner, n } = this;
    const i = owner.id as string;
    for (let count = 0, size = 0; !this.isOver; ) {
      if (this.pages === 0) await this.pulled.wait();
      else if (owner.writer.isBlocked) await owner.writer.room.wait();
      else {
        this.wait.begin();
        this.isReading = true;
        const next = checkedResult(await this.source.next());
        this.isReading = false;
        if (next.done || this.isOver) return;
        size += this.send({ t: "value", i, n, v: next.value });
        owner.writer.sink.flushIfSparse?.();
        if (++count < PAGE_VALUES && size < PAGE_SIZE) continue;
        owner.writer.trySend({ t: "page", i, n });
        this.pages--;
        count = size = 0;
      }
    }
  }

  private send(value: Notice): number {
    try {
      return this.owner.writer.send(value, true);
    } catch (error) {
      this.source.stop();
      throw unsendableError("A value of the stream", error);
    }
  }

  receive({ t }: Notice): void {
    if (t === "pull") {
      this.pages++;
      this.pulled.wake();
    } else if (t === "stop") {
      this.fail();
      this.owner.streamEnded(this.n, true);
    }
  }

  fail(): void {
    if (this.isOver) return;
    this.isOver = true;
    this.pulled.wake();
    this.source.stop();
  }
}
