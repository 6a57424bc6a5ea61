import type { Class, ItemSchema } from "@freezethaw/types-serialiser";
import { isSchema, pathOfIssue, quote, type SchemaResult } from "@freezethaw/types-serialiser/internal";
import { Failure, hookFailure } from "./failure.ts";
import { formatPath } from "./paths.ts";

// Running a user's schema, and the failure if it refuses.

/** What the option `schema` makes of the item that was read at `offset`. */
export function checkItem(value: unknown, schema: ItemSchema | undefined, offset: number): unknown {
  return schema ? applySchema(schema, value, offset, "the schema", "the item") : value;
}

/** What a schema makes of `value`. A message calls the schema `subject`, and the whole value `object`. */
export function applySchema(
  schema: ItemSchema,
  value: unknown,
  offset: number,
  subject: string,
  object: string,
): unknown {
  let result: SchemaResult<unknown> | Promise<unknown> | undefined;
  try {
    if (isSchema(schema)) {
      result = schema["~standard"].validate(value);
      if (!("then" in result || result.issues)) return result.value;
    } else if (value instanceof (schema as typeof Object)) return value;
  } catch (cause) {
    throw hookFailure(subject, cause, offset);
  }
  if (!result || "then" in result) {
    // Zod also gives a promise when a transform throws. Nobody will wait for it.
    result?.then(undefined, () => {});
    const message = result
      ? `${subject} gave a promise: it must be synchronous, and must not throw`
      : `${object} is not an instance of ${quote(String((schema as Class).name))}`;
    throw new Failure("SCHEMA", message, offset, { issues: [{ message }] });
  }
  // The issues' own messages may quote the data, so the message gives only the path.
  const issues = [...result.issues!];
  const place = (issues[0] && formatPath(pathOfIssue(issues[0]))) || object;
  const more = issues.length > 1 ? ` and ${issues.length - 1} more` : "";
  throw new Failure("SCHEMA", `${subject} refuses ${place}${more}: see the issues`, offset, { issues });
}
