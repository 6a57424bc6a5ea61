import { badContent } from "../scan/faults.ts";
import { Tagged } from "../values/tagged.ts";
import { Tag } from "../wire/tags.ts";

/** RFC 3339's date-time. The days of each month are checked apart. */
const DATE_TIME =
  /^(\d{4}-(?:0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01]))T((?:[01]\d|2[0-3]):[0-5]\d):([0-5]\d|60)(\.\d+)?(Z|[+-](?:[01]\d|2[0-3]):[0-5]\d)$/i;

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

/** The content of tag 0, to the nearest millisecond. A leap second reads as the second after it. */
export function dateFromText(text: unknown, offset: number): Date {
  const [, date, day, time, second, fraction = "", zone] = (typeof text === "string" && DATE_TIME.exec(text)) || [];
  if (date === undefined || new Date(date).getUTCDate() !== Number(day)) {
    throw badContent(Tag.DateText, "an RFC 3339 date and time", offset);
  }
  return new Date(
    Date.parse(`${date}T${time}:00${zone!.toUpperCase()}`) + Math.round(Number(second + fraction) * 1000),
  );
}
