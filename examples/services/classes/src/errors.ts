/** It reaches the customer through two services, with its class and its fields. */
export class OutOfStock extends Error {
  override name = "OutOfStock";

  constructor(
    readonly product: string,
    readonly left: number,
  ) {
    super(`The stock of ${product} is down to ${left}`);
  }
}
