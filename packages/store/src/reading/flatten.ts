/**
 * Makes a generator of arrays give their members one by one. It may empty its last array to withdraw the rest.
 *
 * A generator that yields each member takes three turns of the microtask queue for it, and this takes one. For small
 * records, that saves about as much time as their positions cost.
 */
export function flatten<Member>(
  arrays: AsyncGenerator<Member[], void, undefined>,
): AsyncGenerator<Member, void, undefined> {
  type Result = IteratorResult<Member, void>;
  let members: Member[] = [];
  let index = 0;
  /** The last call that has had to wait. Later calls queue behind it, as a generator's do. */
  let pending: Promise<Result> | undefined;

  const inTurn = (step: () => Promise<IteratorResult<Member[], void>> | undefined): Promise<Result> => {
    const run = async (): Promise<Result> => {
      for (let next = step(); next || index >= members.length; next = undefined) {
        members = [];
        const { done, value } = await (next ?? arrays.next());
        if (done) return { done, value };
        [members, index] = [value, 0];
      }
      return { done: false, value: members[index++]! };
    };
    const result = pending ? pending.then(run, run) : run();
    const forget = (): void => {
      if (pending === result) pending = undefined;
    };
    pending = result;
    result.then(forget, forget);
    return result;
  };

  // The prototype of the language's async iterators has whichever methods this version of Node gives them.
  const iterator = Object.create(Object.getPrototypeOf(Object.getPrototypeOf(Object.getPrototypeOf(arrays))));
  return Object.assign(iterator, {
    next: (): Promise<Result> =>
      pending || index >= members.length
        ? inTurn(() => undefined)
        : Promise.resolve({ done: false, value: members[index++]! }),
    return: (value: undefined): Promise<Result> => inTurn(() => arrays.return(value)),
    throw: (error: unknown): Promise<Result> => inTurn(() => arrays.throw(error)),
  });
}
