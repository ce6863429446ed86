import type { Issue, MaybePromise, Result, StandardSchema } from "./standard-schema.ts";

interface ZodSchema {
  safeParseAsync(value: unknown): Promise<{ data?: unknown; error?: { issues: Issue[] } }>;
}

/**
 * Zod tries every schema synchronously first, and abandons the promise of an async check. So the
 * check runs twice, and if it rejects, the process ends. A schema seen to be async skips that try.
 */
const asyncZodSchemas = new WeakMap<StandardSchema, ZodSchema>();

/** Runs a schema on a value. */
export function check(schema: StandardSchema, value: unknown): MaybePromise<Result> {
  const known = asyncZodSchemas.get(schema);
  const result = known ? parseAsync(known, value) : schema["~standard"].validate(value);
  if (!(result instanceof Promise)) return result;
  return result.then((settled) => {
    if (isZod(schema)) asyncZodSchemas.set(schema, schema);
    return settled;
  }, explainOverflow);
}

function isZod(schema: StandardSchema): schema is StandardSchema & ZodSchema {
  return schema["~standard"].vendor === "zod" && "safeParseAsync" in schema;
}

async function parseAsync(schema: ZodSchema, value: unknown): Promise<Result> {
  const { data, error } = await schema.safeParseAsync(value);
  return error ? { issues: error.issues } : { value: data };
}

/** Zod overflows the stack when a nested array has some 100,000 issues. */
function explainOverflow(error: unknown): Result {
  if (!(error instanceof RangeError && error.message.includes("call stack"))) throw error;
  return { issues: [{ message: "Too large or too deeply nested to check" }] };
}
