// Which calls a stream may be waiting for. Calls are numbered instead of timed, since reading the clock for each value
// would slow a stream by a sixth.

/** As the start of a wait, it means that the wait may be for any call. */
export const LONG_AGO = 0;
const LONG_MILLISECONDS = 1000;

let calls = LONG_AGO;

/** A number that is greater for each new call, incoming or outgoing. */
export function nextCallNumber(): number {
  return ++calls;
}

/** A stream's latest wait for the caller's code, to take or to give a value. */
export class Wait {
  private start = LONG_AGO;
  private noticedAt: number | undefined;

  begin(): void {
    this.start = calls;
    this.noticedAt = undefined;
  }

  /** The number of the last call before the wait. That becomes `LONG_AGO` a second after it is first asked for. */
  get since(): number {
    this.noticedAt ??= performance.now();
    return performance.now() - this.noticedAt > LONG_MILLISECONDS ? LONG_AGO : this.start;
  }
}
