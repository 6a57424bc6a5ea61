/** The result of `step`, or nothing if it throws. */
export function ignoringErrors<Result>(step: () => Result): Result | undefined {
  try {
    return step();
  } catch {
    return undefined;
  }
}
