import assert from "node:assert/strict";
import { Validator } from "@seriousme/openapi-schema-validator";
import { Raven } from "../../../source/core/index.ts";
import { openapiPlugin } from "../../../source/openapi/index.ts";
import { withSchema } from "../../../source/schema-validator/index.ts";

const validator = new Validator();

export const get = (app, path) => app.handle(new Request(`http://localhost${path}`));

export const handler = (schemas) => withSchema(schemas, () => undefined);

export const ref = (name) => ({ $ref: `#/components/schemas/${name}` });

export const bodyOf = (operation) => operation.requestBody.content["application/json"].schema;

export const replyOf = (operation, status = 200) =>
  operation.responses[status].content["application/json"].schema;

/** The document that an app with these routes serves, once a validator has accepted it. */
export async function documentOf(define, options = {}) {
  const app = new Raven();
  await app.register(openapiPlugin(options));
  define(app);
  const document = await (await get(app, "/openapi.json")).json();
  assert.deepEqual(await validator.validate(structuredClone(document)), { valid: true });
  return document;
}
