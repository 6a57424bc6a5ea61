// What the compiler can tell about the fields of a class.

type Same<A, B> = (<X>() => X extends A ? 1 : 2) extends <X>() => X extends B ? 1 : 2 ? true : false;

/** Whether the class has members that `keyof` does not show. */
type HasPrivate<T> = { [K in keyof T]: T[K] } extends T ? false : true;

type DataKey<T> = { [K in keyof T & string]: T[K] extends (...args: never[]) => unknown ? Any<T[K], K> : K }[keyof T &
  string];

type Any<Value, K> = 0 extends 1 & Value ? K : never;

/** What a built-in parent keeps for itself. */
type InheritedKey<T> = T extends Error ? keyof Error : T extends readonly unknown[] ? "length" : never;

/** A getter looks like a `readonly` field, and one with a setter looks like a field beside a private one. */
type CertainKey<T> =
  HasPrivate<T> extends true
    ? never
    : { [K in DataKey<T>]: Same<Pick<T, K>, Readonly<Pick<T, K>>> extends true ? never : K }[DataKey<T>];

/** A name that `fields` may list. A private one cannot be checked. */
export type FieldName<T> = HasPrivate<T> extends true ? string : [keyof T] extends [never] ? string : keyof T & string;

type NeededKey<T> = Exclude<CertainKey<T>, InheritedKey<T>>;

/** The compiler asks of a type whose members are all optional that at least one be given. */
type PossibleFields<T> =
  HasPrivate<T> extends true ? Partial<Pick<T, DataKey<T>>> & object : Partial<Pick<T, DataKey<T>>>;

/** What a schema must give for `fields: true`: each field that is surely one, and for any other, the right type. */
export type AllFields<T> = [NeededKey<T>] extends [never]
  ? PossibleFields<T>
  : Pick<T, NeededKey<T>> & PossibleFields<T>;

/** What a schema must give for a list of fields. */
export type ListedFields<T, Name> = Pick<T, Name & keyof T> & object;
