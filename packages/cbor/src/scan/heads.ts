import { Info, Initial, Major, Size } from "../wire/items.ts";
import type { Reader } from "./reader.ts";

/** The start of a data item, for the tools that look at bytes and build no values. */
export interface Head {
  readonly offset: number;
  /** Where the head ends, and a string's content starts. */
  readonly end: number;
  readonly initial: number;
  readonly major: Major;
  /** Rounded beyond 2^53, and `Size.Indefinite` if there is none. */
  readonly argument: number;
}

/** Reads a head, and steps over the content of a definite string. */
export function readHead(input: Reader): Head {
  const head = readBareHead(input);
  if (isDefiniteString(head)) input.take(head.argument);
  return head;
}

export function readBareHead(input: Reader): Head {
  const offset = input.pos;
  const initial = input.byte();
  const major: Major = initial & Major.Mask;
  const isIndefinite = (initial & Info.Mask) === Info.Indefinite && major >= Major.Bytes && major <= Major.Map;
  const argument = isIndefinite ? Size.Indefinite : input.argument(initial);
  return { offset, end: input.pos, initial, major, argument };
}

export function isDefiniteString({ major, argument }: Head): boolean {
  return (major === Major.Bytes || major === Major.Text) && argument !== Size.Indefinite;
}

/**
 * Whether another data item stands directly inside `head` after the first `done`: an element, a key, a value,
 * a chunk or a tag's content. After the last of an indefinite item, it reads the break.
 */
export function hasMember(input: Reader, { major, argument }: Head, done: number): boolean {
  if (argument !== Size.Indefinite) {
    if (major === Major.Tag) return done === 0;
    return major === Major.Map ? done < 2 * argument : major === Major.Array && done < argument;
  }
  if ((major === Major.Map && done % 2 === 1) || input.peek() !== Initial.Break) return true;
  input.pos++;
  return false;
}

/** The argument of a head, with every digit. */
export function exactArgument({ view }: Reader, { argument, end }: Head): number | bigint {
  return argument <= Number.MAX_SAFE_INTEGER ? argument : view.getBigUint64(end - 8);
}

/** The value of an integer of either sign. */
export function integerOf(input: Reader, head: Head): bigint {
  const argument = BigInt(exactArgument(input, head));
  return head.major === Major.Negative ? -1n - argument : argument;
}
