// The same API, written in each library, must give the same document.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { toJsonSchema, toStandardJsonSchema } from "@valibot/to-json-schema";
import { scope, type } from "arktype";
import * as v from "valibot";
import { z } from "zod";
import * as mini from "zod/mini";
import { logsOf } from "../../support/transports.ts";
import { bodyOf, documentOf, handler, replyOf } from "./document.ts";

const zodTree = z.object({ name: z.string(), children: z.array(z.lazy(() => zodTree)) });
const miniTree = mini.object({
  name: mini.string(),
  children: mini.array(mini.lazy(() => miniTree)),
});
const valibotTree = v.object({ name: v.string(), children: v.array(v.lazy(() => valibotTree)) });

const valibot = {
  fields: v.object({ id: v.picklist(["a", "b"]), tag: v.optional(v.array(v.string())) }),
  optional: v.optional(v.object({ id: v.string() })),
  awkward: v.object({ at: v.date(), big: v.bigint(), n: v.pipe(v.string(), v.transform(Number)) }),
  upload: v.object({ photo: v.file() }),
  tree: valibotTree,
};

const libraries = {
  zod: {
    fields: z.object({ id: z.enum(["a", "b"]), tag: z.array(z.string()).optional() }),
    optional: z.object({ id: z.string() }).optional(),
    awkward: z.object({ at: z.date(), big: z.bigint(), n: z.string().transform(Number) }),
    upload: z.object({ photo: z.file() }),
    tree: zodTree,
  },
  "zod/mini": {
    options: { toJsonSchema: mini.toJSONSchema },
    fields: mini.object({
      id: mini.enum(["a", "b"]),
      tag: mini.optional(mini.array(mini.string())),
    }),
    optional: mini.optional(mini.object({ id: mini.string() })),
    awkward: mini.object({
      at: mini.date(),
      big: mini.bigint(),
      n: mini.pipe(mini.string(), mini.transform(Number)),
    }),
    upload: mini.object({ photo: mini.file() }),
    tree: miniTree,
  },
  arktype: {
    fields: type({ id: "'a' | 'b'", "tag?": "string[]" }),
    optional: type({ id: "string" }).or("undefined"),
    awkward: type({ at: "Date", big: "bigint", n: type("string").pipe(Number) }),
    upload: type({ photo: "File" }),
    tree: scope({ tree: { name: "string", children: "tree[]" } }).export().tree,
  },
  valibot: { ...valibot, options: { toJsonSchema } },
  "valibot, wrapped": Object.fromEntries(
    Object.entries(valibot).map(([name, schema]) => [name, toStandardJsonSchema(schema)]),
  ),
};

for (const [name, { options, ...schemas }] of Object.entries(libraries)) {
  const describeRoute = async (parts, routeOptions = {}) => {
    const define = (app) => app.post("/:id", handler(parts), routeOptions);
    const { paths, components } = await documentOf(define, options);
    const follow = (schema) => components.schemas[schema.$ref?.split("/").at(-1)] ?? schema;
    return { operation: paths["/{id}"].post, follow };
  };

  describe(name, () => {
    test("path, query and header fields become parameters", async () => {
      const { fields } = schemas;
      const { operation } = await describeRoute({ params: fields, query: fields, headers: fields });
      assert.deepEqual(
        operation.parameters.map((p) => [p.in, p.name, p.required, p.schema.enum ?? p.schema.type]),
        [
          ["path", "id", true, ["a", "b"]],
          ["query", "id", true, ["a", "b"]],
          ["query", "tag", false, "array"],
          ["header", "id", true, ["a", "b"]],
          ["header", "tag", false, "array"],
        ],
      );
    });

    test("a body is required unless its schema takes undefined", async () => {
      const required = async (body) =>
        (await describeRoute({ body })).operation.requestBody.required;
      assert.deepEqual(
        [await required(schemas.fields), await required(schemas.optional)],
        [true, false],
      );
    });

    test("what can't be described is {}, and the rest stays", async () => {
      const { operation } = await describeRoute({
        body: schemas.awkward,
        response: schemas.awkward,
      });
      assert.deepEqual(bodyOf(operation).properties, { at: {}, big: {}, n: { type: "string" } });
      assert.deepEqual(replyOf(operation).properties, { at: {}, big: {}, n: {} });
    });

    test("a form that needs a file is multipart", async () => {
      const { operation } = await describeRoute(
        { body: schemas.upload },
        { parse: ["json", "form"] },
      );
      const { content } = operation.requestBody;
      assert.deepEqual(Object.keys(content), ["multipart/form-data"]);
      assert.equal(content["multipart/form-data"].schema.properties.photo.format, "binary");
    });

    test("a recursive schema leads back to itself", async () => {
      const { operation, follow } = await describeRoute({
        body: schemas.tree,
        response: schemas.tree,
      });
      for (let node of [bodyOf(operation), replyOf(operation)]) {
        for (let depth = 0; depth < 3; depth++) node = follow(node).properties.children.items;
        assert.deepEqual(follow(node).properties.name, { type: "string" });
      }
    });
  });
}

test("a schema with no converter, or one that throws, is {} and warned of once", async () => {
  const fail = () => assert.fail("too hard");
  for (const [options, reason] of [
    [{}, /POST \/a .*valibot .*toJsonSchema/],
    [{ toJsonSchema: fail }, /POST \/a .*too hard/],
  ]) {
    const route = handler({ body: valibot.fields, query: valibot.fields });
    const warnings = await logsOf(async () => {
      const { paths } = await documentOf((app) => app.post("/a", route).post("/b", route), options);
      assert.deepEqual(bodyOf(paths["/b"].post), {});
    });
    assert.equal(warnings.length, 1);
    assert.match(warnings[0], reason);
  }
});
