/** One thing that a schema found wrong. */
export interface SchemaIssue {
  readonly message: string;
  /** Where in the checked value it lies. */
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

export type SchemaResult<Output> =
  { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly SchemaIssue[] };

/** The part of the Standard Schema interface that is used here. Zod, Valibot and ArkType all have it. */
export interface Schema<Output = unknown, Input = unknown> {
  readonly "~standard": {
    readonly validate: (value: unknown) => SchemaResult<Output> | Promise<SchemaResult<Output>>;
    readonly types?: { readonly input: Input } | undefined;
  };
}

export function isSchema(value: unknown): value is Schema {
  return typeof (value as Partial<Schema> | null | undefined)?.["~standard"]?.validate === "function";
}

/** Where an issue lies, in plain keys and indexes. */
export function pathOfIssue({ path = [] }: SchemaIssue): (string | number)[] {
  const keys = Array.from(path, (step) => (typeof step === "object" ? step.key : step));
  return keys.map((key) => (typeof key === "number" ? key : String(key)));
}
