/** Some values. One operation handles each of them in turn. */
export interface Workload {
  readonly name: string;
  readonly values: readonly unknown[];
}

export type Operation = "encode" | "decode";

export interface Contender {
  encode(value: unknown): Uint8Array;
  /** What is timed in place of `encode`, if that does more in order to show its result. */
  timedEncode?(value: unknown): unknown;
  decode(bytes: Uint8Array): unknown;
  /** Who takes its place for a workload, by the workload's name. */
  readonly instead?: Readonly<Record<string, Contender>>;
  /** What `decode` should give, if not the value itself. */
  expected?(value: unknown): unknown;
}

/** Codecs that are timed on the same work. The first is ours, and is compared with each of the others. */
export interface Contest {
  readonly title: string;
  readonly operations: readonly Operation[];
  /** Whether each encoding gets a new copy of its value, as in a service. Otherwise one value is used again and again. */
  readonly isFresh?: boolean;
  /** `folder` holds the user's JSON documents, if one was given. */
  workloads(folder: string | undefined): Workload[];
  /** Each is loaded only in its own process. */
  readonly contenders: Readonly<Record<string, () => Promise<Contender>>>;
}

/** What a contender's process finds out about a workload before any timing. */
export interface Outcome {
  readonly name: string;
  /** The encoded size. It is absent if the contender threw. */
  readonly size?: number;
  readonly isExact: boolean;
}

/** Asks a contender's process for one round. It answers with the milliseconds that an operation took. */
export interface Request {
  readonly workload: number;
  readonly operation: Operation;
}
