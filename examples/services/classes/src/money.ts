import type { Model } from "freezethaw";

/** An amount in euros. Only the class can reach its state, so it has hooks: `FREEZE` and `THAW`. */
export class Money {
  static readonly ZERO = new Money(0);
  readonly #cents: number;

  constructor(cents: number) {
    this.#cents = cents;
  }

  plus(other: Money): Money {
    return new Money(this.#cents + other.#cents);
  }

  times(factor: number): Money {
    return new Money(this.#cents * factor);
  }

  equals(other: Money): boolean {
    return this.#cents === other.#cents;
  }

  toString(): string {
    return `${(this.#cents / 100).toFixed(2)} EUR`;
  }

  FREEZE(): [number] {
    return [this.#cents];
  }

  static THAW(_model: Model, cents: number): Money {
    return new this(cents);
  }
}
