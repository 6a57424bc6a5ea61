// What the log holds. Each class freezes one object of state, so a subclass adds its keys and inherits THAW.
import type { Model } from "freezethaw";
import type { Order } from "#order";

type EventState = { id: string };

export class ShopEvent {
  readonly #id: string;

  constructor(state: EventState) {
    this.#id = state.id;
  }

  /** The caller chooses it, and repeats it in a retry. No two events in the log have the same. */
  get id(): string {
    return this.#id;
  }

  FREEZE(): [EventState] {
    return [{ id: this.#id }];
  }

  static THAW(_model: Model, state: EventState): ShopEvent {
    return new this(state);
  }
}

export class Opened extends ShopEvent {}

type RestockedState = EventState & { product: string; quantity: number };

export class Restocked extends ShopEvent {
  readonly product: string;
  readonly quantity: number;

  constructor(state: RestockedState) {
    super(state);
    this.product = state.product;
    this.quantity = state.quantity;
  }

  override FREEZE(): [RestockedState] {
    return [{ ...super.FREEZE()[0], product: this.product, quantity: this.quantity }];
  }
}

type OrderedState = EventState & { order: Order };

export class Ordered extends ShopEvent {
  readonly order: Order;

  constructor(state: OrderedState) {
    super(state);
    this.order = state.order;
  }

  override FREEZE(): [OrderedState] {
    return [{ ...super.FREEZE()[0], order: this.order }];
  }
}
