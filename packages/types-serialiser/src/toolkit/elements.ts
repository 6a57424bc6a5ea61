/** Of every so many arrays, the first few come with the read of a name. */
const PERIOD = 1024;
const WITH_NAME = 16;

let arrays = 0;

/**
 * `array[index]`, a few nanoseconds slower, for an array that may be one of floats.
 *
 * Where optimised code has read both arrays of floats and arrays of objects, V8 converts each array of floats that it
 * meets, for good: every float gets an object of its own. That triples the memory of the caller's data, and takes
 * longer than encoding it. This read leaves the array as it is.
 */
export function elementAt(array: readonly unknown[], index: number): unknown {
  if (index === 0) {
    // V8 converts nothing at a place that also reads names. It may forget that it has seen one, hence the period.
    if (arrays < WITH_NAME) read([], "length");
    arrays = (arrays + 1) & (PERIOD - 1);
  }
  return read(array, index);
}

function read(array: readonly unknown[], key: number | "length"): unknown {
  return array[key];
}
