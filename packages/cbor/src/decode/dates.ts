import { badContent } from "../scan/faults.ts";
import { Tagged } from "../values/tagged.ts";
import { parseDateTime } from "../wire/date-time.ts";
import { Tag } from "../wire/tags.ts";

/** The content of tag 1, to the nearest millisecond. A time that no Date can hold stays `Tagged`. */
export function dateFromSeconds(seconds: unknown, offset: number): Date | Tagged {
  if (typeof seconds === "bigint") {
    const date = new Date(Number(seconds) * 1000);
    return Number.isNaN(date.getTime()) ? new Tagged(Tag.DateSeconds, seconds) : date;
  }
  if (typeof seconds !== "number") throw badContent(Tag.DateSeconds, "a number", offset);
  // Scaling the whole number would round a second time, and be a millisecond off for distant dates.
  const whole = Math.floor(seconds);
  const date = new Date(whole * 1000 + Math.round((seconds - whole) * 1000));
  return Number.isNaN(date.getTime()) && !Number.isNaN(seconds) ? new Tagged(Tag.DateSeconds, seconds) : date;
}

/** The content of tag 0, cut to the millisecond as `new Date` would. */
export function dateFromText(text: unknown, offset: number): Date {
  const time = typeof text === "string" ? parseDateTime(text) : undefined;
  if (time === undefined) throw badContent(Tag.DateText, "an RFC 3339 date and time", offset);
  return new Date(1000 * time.seconds + Number(time.fraction.slice(0, 3).padEnd(3, "0")));
}
