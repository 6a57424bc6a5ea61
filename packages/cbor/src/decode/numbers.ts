import { isFloat, type Reader } from "../reader.ts";
import { Info, Initial, Major } from "../wire.ts";

/**
 * Reads an array that holds only numbers, or reads nothing and returns `undefined`. V8 learns at each place
 * that makes an array what it will hold, so only arrays made here keep their floats unboxed.
 */
export function readNumbers(input: Reader, count: number): number[] | undefined {
  const { bytes, view, pos: start } = input;
  // Coordinates are by far the commonest short case, and a literal is the quickest to make.
  if (
    count === 2 &&
    start + 18 <= input.end &&
    bytes[start] === Initial.Float64 &&
    bytes[start + 9] === Initial.Float64
  ) {
    input.pos = start + 18;
    return [view.getFloat64(start + 1), view.getFloat64(start + 10)];
  }
  const numbers: number[] = new Array(count);
  for (let i = 0; i < count; i++) {
    const initial = input.byte();
    if (isFloat(initial)) numbers[i] = input.float(initial);
    else if (initial < Major.Bytes && (initial & Info.Mask) < Info.EightBytes) {
      numbers[i] = initial < Major.Negative ? input.argument(initial) : -1 - input.argument(initial);
    } else {
      input.pos = start;
      return undefined;
    }
  }
  return numbers;
}
