import type { ItemSchema } from "@freezethaw/types-serialiser";
import {
  isSchema,
  pathOfIssue,
  quote,
  type Schema,
  type SchemaIssue,
  type SchemaResult,
} from "@freezethaw/types-serialiser/internal";
import { Failure, hookFailure } from "./failure.ts";
import { formatPath } from "./paths.ts";

// Running a user's schema, and the failure if it refuses.

/** What the option `schema` makes of the item that was read at `offset`. */
export function checkItem(value: unknown, schema: ItemSchema | undefined, offset: number): unknown {
  if (schema === undefined) return value;
  if (isSchema(schema)) return applySchema(schema, value, offset);
  try {
    if (value instanceof (schema as typeof Object)) return value;
  } catch (cause) {
    throw hookFailure(describeSchema(), cause, offset);
  }
  throw refusal(`the item is not an instance of ${quote(String(schema.name))}`, offset);
}

/** What a schema makes of an item, or of the fields or values of the class `name`. */
export function applySchema(schema: Schema, input: unknown, offset: number, name?: string): unknown {
  let result: SchemaResult<unknown> | Promise<unknown>;
  try {
    result = schema["~standard"].validate(input);
    if (!("then" in result || result.issues)) return result.value;
  } catch (cause) {
    throw hookFailure(describeSchema(name), cause, offset);
  }
  const subject = describeSchema(name);
  if ("then" in result) {
    // Zod also gives a promise when a transform throws. Nobody will wait for it.
    result.then(undefined, () => {});
    throw refusal(`${subject} gave a promise: it must be synchronous, and must not throw`, offset);
  }
  // The issues' own messages may quote the data, so the message gives only the path.
  const [first, ...others] = result.issues;
  const place = (first && formatPath(pathOfIssue(first))) || (name ? "its values" : "the item");
  const more = others.length > 0 ? ` and ${others.length} more` : "";
  throw refusal(`${subject} refuses ${place}${more}: see the issues`, offset, [...result.issues]);
}

export function describeSchema(name?: string): string {
  return name ? `the schema of ${quote(name)}` : "the schema";
}

function refusal(reason: string, offset: number, issues: readonly SchemaIssue[] = [{ message: reason }]): Failure {
  const failure = new Failure("SCHEMA", reason, offset);
  failure.details = { issues };
  return failure;
}
