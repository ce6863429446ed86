import {
  BodyState,
  type Context,
  type Handler,
  HeadersState,
  ParamsState,
  QueryState,
  RavenContext,
  RavenError,
} from "#raven/core";
import { check } from "./check.ts";
import { type Part, ValidationError } from "./error.ts";
import { validateFields } from "./fields.ts";
import {
  after,
  type MaybePromise,
  pathOf,
  type Result,
  type StandardSchema,
} from "./standard-schema.ts";

export interface Schemas {
  readonly body?: StandardSchema;
  readonly query?: StandardSchema;
  readonly params?: StandardSchema;
  readonly headers?: StandardSchema;
  /** Applied to a plain value that the handler returns. A Response passes unchecked. */
  readonly response?: StandardSchema;
}

type Strings = Record<string, string>;

/** A part with no schema arrives as core gives it. */
export interface ValidatedInput<
  Body = unknown,
  Query = Strings,
  Params = Strings,
  Headers = Strings,
> {
  readonly body: Body;
  readonly query: Query;
  readonly params: Params;
  readonly headers: Headers;
}

/** All that inference needs. Comparing whole schema types, route after route, slows `tsc` down. */
interface Typed<Input, Output> {
  readonly "~standard": {
    readonly version: 1;
    readonly types?: { readonly input: Input; readonly output: Output } | undefined;
  };
}

const schemasByHandler = new WeakMap<Handler, Schemas>();

/** The schemas of a handler that `withSchema` made, for tools such as a documentation generator. */
export function schemasOf(handler: Handler): Schemas | undefined {
  return schemasByHandler.get(handler);
}

/** Makes a handler whose inputs are checked, transformed and typed by their schemas. */
export function withSchema<
  Body = unknown,
  Query = Strings,
  Params = Strings,
  Headers = Strings,
  Reply = unknown,
>(
  schemas: {
    readonly body?: Typed<unknown, Body>;
    readonly query?: Typed<unknown, Query>;
    readonly params?: Typed<unknown, Params>;
    readonly headers?: Typed<unknown, Headers>;
    readonly response?: Typed<Reply, unknown>;
  },
  handler: (
    input: ValidatedInput<Body, Query, Params, Headers>,
  ) => NoInfer<Reply | Response | PromiseLike<Reply | Response>>,
): Handler;
export function withSchema(schemas: object, handler: (input: never) => unknown): Handler {
  assertSchemas(schemas);
  const parts = PARTS.flatMap((part) => (schemas[part] ? [{ part, schema: schemas[part] }] : []));

  const run = (results: Result[]): unknown => {
    const checked: Checked = {};
    parts.forEach(({ part }, index) => {
      checked[part] = results[index];
    });
    if (results.some(({ issues }) => issues)) {
      const { body, query, params, headers } = checked;
      throw new ValidationError({
        body: body?.issues,
        query: query?.issues,
        params: params?.issues,
        headers: headers?.issues,
      });
    }
    const reply = handler(inputOf(checked) as never);
    return schemas.response ? checkReply(schemas.response, reply) : reply;
  };

  const validated: Handler = () => {
    const context = RavenContext.getOrFailed();
    const results = parts.map(({ part, schema }) => validate(part, schema, context));
    return isSettled(results) ? run(results) : Promise.all(results).then(run);
  };
  schemasByHandler.set(validated, schemas);
  return validated;
}

// The query is first because reading it can throw, which must not orphan another part's promise.
const PARTS: readonly Part[] = ["query", "body", "params", "headers"];
const STATES = { body: BodyState, query: QueryState, params: ParamsState, headers: HeadersState };
const FORM = /^(application\/x-www-form-urlencoded|multipart\/form-data)/i;

function assertSchemas(schemas: object): asserts schemas is Schemas {
  for (const [name, schema] of Object.entries(schemas)) {
    if (!(name in STATES) && name !== "response") {
      throw new TypeError(
        `withSchema takes body, query, params, headers and response, not "${name}".`,
      );
    }
    if (schema !== undefined && typeof schema?.["~standard"]?.validate !== "function") {
      throw new TypeError(
        `withSchema's "${name}" is not a Standard Schema, such as z.object({…}).`,
      );
    }
  }
}

function validate(part: Part, schema: StandardSchema, context: Context): MaybePromise<Result> {
  const value = STATES[part].get();
  if (part === "query" && value === context.query) {
    return validateFields(schema, context.queryAll, "last wins");
  }
  if (part === "body" && isObject(value) && FORM.test(context.headers.get("content-type") ?? "")) {
    return validateFields(schema, value, "stays an array");
  }
  return check(schema, value);
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}

function isSettled(results: MaybePromise<Result>[]): results is Result[] {
  return !results.some((result) => result instanceof Promise);
}

type Checked = { [P in Part]?: Result | undefined };

function inputOf(checked: Checked): Record<Part, unknown> {
  const read = (part: Part): unknown => {
    const result = checked[part];
    return result && !result.issues ? result.value : STATES[part].get();
  };
  return {
    body: read("body"),
    params: read("params"),
    // Without a schema, these two are computed only if the handler asks for them.
    get query() {
      return read("query");
    },
    get headers() {
      return read("headers");
    },
  };
}

function checkReply(schema: StandardSchema, reply: unknown): unknown {
  if (isObject(reply) && typeof reply["then"] === "function") {
    return Promise.resolve(reply).then((value) => checkReply(schema, value));
  }
  if (reply instanceof Response) return reply;
  return after(check(schema, reply), (result) => {
    if (!result.issues) return result.value;
    // Not a ValidationError: the fault is the server's, and the client must learn nothing of it.
    const issues = Array.from(
      result.issues,
      (issue) => `${pathOf(issue).join(".")}: ${issue.message}`,
    );
    const message = `The handler's reply does not match its response schema. ${issues.join("; ")}`;
    throw new RavenError("ERR_INVALID_RESPONSE", message);
  });
}
