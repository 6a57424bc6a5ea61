import { validated } from "@freezethaw/ipc";
import { expect, it } from "vitest";
import { z } from "zod";

class Order {}
class RushOrder extends Order {}

const place = validated([z.number(), Order], (_count, order) => order);

it.each([new Order(), new RushOrder()])("takes a class in place of a schema, and accepts %o", async (order) => {
  expect(await place(1, order)).toBe(order);
});

it.each([{}, null, undefined, Order])("refuses %o, which is no instance of the class", async (order) => {
  await expect(place(1, order)).rejects.toMatchObject({
    code: "INVALID_ARGUMENTS",
    message: "Invalid arguments at arguments[1]: Expected an instance of Order",
    issues: [{ path: [1] }],
  });
});

it("takes no function that is not a class", () => {
  expect(() => validated([() => true], () => {})).toThrow("Standard Schemas or classes");
});
