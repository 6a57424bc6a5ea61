import { bar } from "../terminal.ts";

const INTERVAL_MILLISECONDS = 200;
const ERASE_LINE = "\r\x1b[K";

/** A line on standard error that shows how much has been read. A job that is quick never shows it. */
export class Progress {
  private due = performance.now() + INTERVAL_MILLISECONDS;
  private isShown = false;

  /** `total` is 0 if it is not known. */
  constructor(private readonly total: number) {}

  show(done: number): void {
    if (performance.now() < this.due) return;
    this.due = performance.now() + INTERVAL_MILLISECONDS;
    const share = this.total > 0 ? `${bar(done / this.total, 30)} ${Math.floor((100 * done) / this.total)}%  ` : "";
    process.stderr.write(`${ERASE_LINE}${share}${(done / 1e6).toFixed(1)} MB`);
    this.isShown = true;
  }

  clear(): void {
    if (this.isShown) process.stderr.write(ERASE_LINE);
    this.isShown = false;
  }
}
