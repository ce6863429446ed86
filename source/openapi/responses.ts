import type { RouteDocs, RouteInfo } from "#raven/core";
import { schemasOf } from "#raven/schema-validator";
import type { Described, Describer } from "./describer.ts";
import type { Json } from "./json.ts";

type Declared = NonNullable<RouteDocs["responses"]>;

const string = { type: "string" };

/** What a RavenError answers with. */
const ERROR = named("RavenError", {
  type: "object",
  properties: { message: string },
  required: ["message"],
});

/** A body that can't be parsed is a 400 too, and has no issues. */
const VALIDATION_ERROR = named("ValidationError", {
  type: "object",
  properties: {
    message: string,
    issues: {
      type: "array",
      items: {
        type: "object",
        properties: {
          in: { type: "string", enum: ["body", "query", "params", "headers"] },
          path: { type: "array", items: { type: ["string", "integer"] } },
          message: string,
        },
        required: ["in", "path", "message"],
      },
    },
  },
  required: ["message"],
});

function named(name: string, schema: Json): Json {
  return { $ref: `#/$defs/${name}`, $defs: { [name]: schema } };
}

export function responsesOf(route: RouteInfo, describer: Describer): Json {
  const { response, ...inputs } = schemasOf(route.handler) ?? {};
  const declared: Declared = { ...route.docs.responses };
  const supply = (status: string, description: string, schema: unknown): void => {
    const own = declared[status];
    declared[status] = {
      description: own?.description ?? description,
      schema: own?.schema ?? schema,
    };
  };

  // Only the handler knows its status, so a success that is declared with no schema is taken for it.
  const statuses = Object.keys(declared);
  const success = statuses.find(
    (status) => /^2(?!04|05)/.test(status) && !declared[status]?.schema,
  );
  if (success || response || !statuses.some((status) => /^(2|30[^4])/.test(status))) {
    supply(success ?? "200", "OK", response ?? {});
  }
  if (Object.keys(inputs).length > 0) supply("400", "The request is not valid", VALIDATION_ERROR);

  const responses: Json = {};
  for (const [status, { description, schema }] of Object.entries(declared)) {
    const source = schema ?? (/^[45]/.test(status) ? ERROR : undefined);
    const body = source && route.method !== "HEAD" && describer.describe(route, source, "output");
    // OpenAPI's ranges are upper case, as in "4XX".
    responses[status.replace(/xx$/, "XX")] = {
      description,
      content: body ? { [mediaTypeOf(body)]: { schema: body.schema } } : undefined,
    };
  }
  return responses;
}

/** The Content-Type that the schema names, or else the one that core gives such a value. */
function mediaTypeOf({ schema, types }: Described): string {
  if (Object.keys(schema).length === 0) return "*/*";
  const { contentMediaType } = schema;
  if (typeof contentMediaType === "string") return contentMediaType;
  if (schema["format"] === "binary") return "application/octet-stream";
  const isText = types.size > 0 && !types.has("object") && !types.has("array");
  return isText ? "text/plain" : "application/json";
}
