// What the services make of the log. Each is saved whole, with its position, so no event is skipped or counted twice.
import { Ordered, Restocked, type ShopEvent } from "./events.ts";
import { Money } from "./money.ts";

/** A count of sales, and their sum. */
export class Takings {
  constructor(
    readonly orders: number = 0,
    readonly total: Money = Money.ZERO,
  ) {}

  add(sale: Money): Takings {
    return new Takings(this.orders + 1, this.total.plus(sale));
  }

  equals(other: Takings): boolean {
    return this.orders === other.orders && this.total.equals(other.total);
  }

  toString(): string {
    return `${this.orders} orders for ${this.total}`;
  }
}

/** The ledger's state. */
export class Account {
  position: string | undefined;
  takings = new Takings();

  apply(event: ShopEvent, position: string): void {
    if (event instanceof Ordered) this.takings = this.takings.add(event.order.total);
    this.position = position;
  }
}

/** The orders service's state. */
export class OrderBook extends Account {
  /** A busy shop would forget the ids that are older than its longest retry. */
  readonly ids = new Set<string>();
  readonly stock = new Map<string, number>();

  left(product: string): number {
    return this.stock.get(product) ?? 0;
  }

  override apply(event: ShopEvent, position: string): void {
    super.apply(event, position);
    this.ids.add(event.id);
    if (event instanceof Restocked) this.#adjust(event.product, event.quantity);
    if (event instanceof Ordered) this.#adjust(event.order.product, -event.order.quantity);
  }

  #adjust(product: string, change: number): void {
    this.stock.set(product, this.left(product) + change);
  }
}
