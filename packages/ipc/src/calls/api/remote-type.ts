/** The other side's functions. Each returns a promise, and one that returns an async iterable gives a stream. */
export type Remote<Functions> = {
  readonly [Name in keyof Functions as Functions[Name] extends AnyFunction ? Name : never]: Functions[Name] extends (
    ...args: infer Args
  ) => infer Result
    ? (...args: Arguments<Args>) => Promise<Received<Awaited<Result>>>
    : never;
};

/** What is known of a side whose type is not given. */
export type AnyFunctions = Record<string, (...args: unknown[]) => unknown>;

type AnyFunction = (...args: never[]) => unknown;

/** Of an async iterable, only the values travel, unless it has a frozen form. The first test finds `any`. */
type Received<Result> = 0 extends 1 & Result
  ? Result
  : Result extends { FREEZE: AnyFunction }
    ? Result
    : Result extends AsyncIterable<infer Value>
      ? AsyncIterableIterator<Value>
      : Result;

type Arguments<Args> = { [Index in keyof Args]: Args[Index] | WithCallbacks<Args[Index]> };

/** A callback returns a promise where it is called, so the function that is given for it need not. */
type Callback<Given> = Given extends (...args: infer Args) => PromiseLike<infer Result>
  ? (...args: Args) => Result | PromiseLike<Result>
  : never;

/** A callback, or an object with callbacks, as the caller may give it. Anything else gives `never`. */
type WithCallbacks<Given> = unknown extends Given
  ? never
  : Given extends AnyFunction
    ? Callback<Given>
    : Given extends AsyncIterable<unknown> | readonly unknown[] | { FREEZE: AnyFunction }
      ? never
      : Given extends object
        ? [Callback<Given[keyof Given]>] extends [never]
          ? never
          : { [Key in keyof Given]: Given[Key] | Callback<Given[Key]> }
        : never;
