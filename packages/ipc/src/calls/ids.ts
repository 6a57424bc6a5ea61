/**
 * A caller that knows the whole protocol starts its ids with this prefix, so a plain call needs no extra key to say so.
 */
export const MARK = "ft~";

/** Whether an id comes from a caller that knows the whole protocol. */
export function isMarked(id: unknown): id is string {
  return typeof id === "string" && id.startsWith(MARK);
}

// This process's ids are the mark, a random part, and a serial number in base 36.

const DIGITS = "0123456789abcdefghijklmnopqrstuvwxyz";
const ZERO = 0x30;
const NINE = 0x39;
const LETTER_A = 0x61;

let prefix = "";
/** All of an id but its last digit. `toString(36)` is slow, so it runs only when this changes. */
let stem = "";
let count = 0;

/** An id that no other call has, in this process or its peers. So an id alone says which side made the call. */
export function newId(): string {
  const digit = count % DIGITS.length;
  if (count === 0) stem = prefix = MARK + btoa(String.fromCharCode(...crypto.getRandomValues(new Uint8Array(6))));
  else if (digit === 0) stem = prefix + (count / DIGITS.length).toString(DIGITS.length);
  count++;
  return stem + DIGITS[digit];
}

/** The serial number of the id that `newId` has just made. */
export function lastSerial(): number {
  return count - 1;
}

/**
 * The serial number in an id that `newId` has made, or -1 for any other value. Calls are kept under this number, since a
 * Map has to hash each id that arrives.
 */
export function serialOf(id: unknown): number {
  if (typeof id !== "string" || id.length <= prefix.length) return -1;
  // `startsWith` takes several times as long.
  for (let i = 0; i < prefix.length; i++) if (id.charCodeAt(i) !== prefix.charCodeAt(i)) return -1;
  let serial = 0;
  for (let i = prefix.length; i < id.length; i++) {
    const code = id.charCodeAt(i);
    const digit = code <= NINE ? code - ZERO : code - LETTER_A + 10;
    if (DIGITS.charCodeAt(digit) !== code || (serial === 0 && i > prefix.length)) return -1;
    serial = serial * DIGITS.length + digit;
  }
  return serial;
}
