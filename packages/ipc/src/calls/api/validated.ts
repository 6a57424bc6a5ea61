import { formatPath } from "@freezethaw/codec-kit/failures";
import { type Class, CodecError, type ItemSchema } from "@freezethaw/types-serialiser";
import {
  isItemSchema,
  isSchema,
  pathOfIssue,
  type Schema,
  type SchemaIssue,
  type SchemaResult,
} from "@freezethaw/types-serialiser/internal";
import { type ArgumentIssue, IpcError } from "../../ipc-error.ts";
import { refusedBy } from "../not-run.ts";

type Side<Schemas, Name extends "input" | "output"> = {
  -readonly [Index in keyof Schemas]: Schemas[Index] extends Schema<infer Output, infer Input>
    ? { input: Input; output: Output }[Name]
    : Schemas[Index] extends Class<infer Instance>
      ? Instance
      : never;
};

/** The same arguments, where those at the end that may be undefined may also be left out. */
type Shortened<Args> = Args extends [...infer Others, infer Last]
  ? undefined extends Last
    ? Args | Shortened<Others>
    : Args
  : Args;

/** A refusal names no more issues than this, so that it always fits in a message. */
const MAX_ISSUES = 100;

/**
 * A function that checks each argument with its schema, and then calls `fn` with the schemas' outputs. A class in
 * place of a schema accepts its instances. The function rejects with IpcError `INVALID_ARGUMENTS` and `issues` if a
 * schema refuses, or if an argument has no schema.
 *
 * @throws CodecError `OPTION` unless given an array of Standard Schemas or classes, and a function.
 */
export function validated<const Schemas extends readonly ItemSchema[], Result>(
  schemas: Schemas,
  fn: (...args: Extract<Side<Schemas, "output">, unknown[]>) => Result,
): (...args: Extract<Shortened<Side<Schemas, "input">>, unknown[]>) => Promise<Awaited<Result>> {
  if (!Array.isArray(schemas) || !schemas.every(isItemSchema) || typeof fn !== "function") {
    throw new CodecError(
      "OPTION",
      "validated takes an array of Standard Schemas or classes, one for each argument, and a function",
    );
  }
  return async function checked(this: unknown, ...args: unknown[]): Promise<Awaited<Result>> {
    const outputs: unknown[] = [];
    const issues: ArgumentIssue[] = [];
    for (const [index, schema] of (schemas as readonly ItemSchema[]).entries()) {
      const result = await validate(schema, args[index]);
      if (typeof result !== "object" || result === null) {
        throw new CodecError("HOOK", `The schema of argument ${index} has given neither a value nor issues`);
      }
      if (result.issues) for (const issue of result.issues) issues.push(plainIssue(issue, index));
      else outputs.push(result.value);
    }
    const extra = args.findIndex((value, index) => index >= schemas.length && value !== undefined);
    if (extra >= 0) issues.push({ message: `Expected at most ${schemas.length} arguments`, path: [extra] });
    if (issues.length > 0 || outputs.length < schemas.length) {
      const error = refusal(issues.slice(0, MAX_ISSUES));
      refusedBy.set(error, checked);
      throw error;
    }
    try {
      return await Reflect.apply(fn, this, outputs);
    } catch (error) {
      // `fn` may have called this same function, and passed its refusal on.
      refusedBy.delete(error as object);
      throw error;
    }
  };
}

function validate(schema: ItemSchema, value: unknown): SchemaResult<unknown> | Promise<SchemaResult<unknown>> {
  if (isSchema(schema)) return schema["~standard"].validate(value);
  if (value instanceof (schema as typeof Object)) return { value };
  return { issues: [{ message: `Expected an instance of ${schema.name}` }] };
}

/** Keeps only the message and the path. A library's own issue may hold the input, or values that cannot be encoded. */
function plainIssue(issue: SchemaIssue, index: number): ArgumentIssue {
  return { message: issue.message, path: [index, ...pathOfIssue(issue)] };
}

function refusal(issues: readonly ArgumentIssue[]): IpcError {
  const [first, ...others] = issues;
  const what = first ? ` at ${formatPath(["arguments", ...first.path])}: ${first.message}` : "";
  const more = others.length > 0 ? ` (and ${others.length} more)` : "";
  return Object.assign(new IpcError("INVALID_ARGUMENTS", `Invalid arguments${what}${more}`), { issues });
}
