// Version 1 of order.ts. `node --conditions=v1` loads it instead, so that one build can play both sides of a deploy.
import { z } from "zod";
import { Money } from "./money.ts";

export class Order {
  constructor(
    readonly id: string,
    readonly product: string,
    readonly quantity: number,
    readonly price: Money,
  ) {}

  get total(): Money {
    return this.price.times(this.quantity);
  }
}

export const orderSchema = z.object({
  id: z.string(),
  product: z.string(),
  quantity: z.int().positive(),
  price: z.instanceof(Money),
});
