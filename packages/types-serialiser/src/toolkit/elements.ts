/** Of every so many arrays, the first few come with the read of a name. */
const PERIOD = 1024;
const WITH_NAME = 16;

let arrays = 0;

/**
 * `array[index]`, for an array that has shown nothing but numbers so far.
 *
 * Where optimised code has read both arrays of floats and arrays of objects, V8 converts each array of floats that
 * it meets, for good: every float gets an object of its own. That triples the memory of the caller's data, and takes
 * longer than encoding it. V8 does not do so at a place that also reads names. So this one does, often enough that
 * it is not forgotten.
 */
export function elementAt(array: readonly unknown[], index: number): unknown {
  if (index === 0) {
    if (arrays < WITH_NAME) read([], "length");
    arrays = (arrays + 1) & (PERIOD - 1);
  }
  return read(array, index);
}

function read(array: readonly unknown[], key: number | "length"): unknown {
  return array[key];
}
