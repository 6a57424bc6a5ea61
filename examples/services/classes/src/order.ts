import { z } from "zod";
import { Money } from "./money.ts";

/** It is no more than its public fields, so it needs no hooks. */
export class Order {
  constructor(
    readonly id: string,
    readonly product: string,
    readonly quantity: number,
    readonly price: Money,
    readonly shipping: Money = Money.ZERO,
  ) {}

  get total(): Money {
    return this.price.times(this.quantity).plus(this.shipping);
  }
}

/** Checks the fields of each Order that is read, from a file or from a caller. */
export const orderSchema = z.object({
  id: z.string(),
  product: z.string(),
  quantity: z.int().positive(),
  price: z.instanceof(Money),
  // New in version 2. What version 1 has stored, or still sends, gets the default.
  shipping: z.instanceof(Money).default(Money.ZERO),
});
