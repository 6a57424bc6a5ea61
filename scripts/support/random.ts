const LATIN = "etaoinshrdlucmfwypvbgk";

/** Seeded random choices, so that every process and every run makes the same data. */
export class Random {
  constructor(private state: number) {}

  /** From 0 up to 1. */
  fraction(): number {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return this.state / 2 ** 32;
  }

  /** From `min` to `max`, both included. */
  integer(min: number, max: number): number {
    return min + Math.floor(this.fraction() * (max - min + 1));
  }

  oneOf<T>(choices: ArrayLike<T>): T {
    return choices[this.integer(0, choices.length - 1)]!;
  }

  list<T>(length: number, make: (index: number) => T): T[] {
    return Array.from({ length }, (_, index) => make(index));
  }

  word(letters: ArrayLike<string> = LATIN): string {
    return this.list(this.integer(3, 10), () => this.oneOf(letters)).join("");
  }

  words(count: number, letters?: ArrayLike<string>): string {
    return this.list(count, () => this.word(letters)).join(" ");
  }
}
