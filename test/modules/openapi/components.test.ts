import assert from "node:assert/strict";
import { test } from "node:test";
import { toJsonSchema } from "@valibot/to-json-schema";
import * as v from "valibot";
import { z } from "zod";
import { Raven } from "../../../source/core/index.ts";
import { openapiDocument } from "../../../source/openapi/index.ts";
import { bodyOf, documentOf, handler, ref, replyOf } from "./document.ts";

/** A route whose 200 is this JSON Schema. */
const replying = (app, path, schema) =>
  app.get(path, () => 1, { docs: { responses: { 200: { description: "OK", schema } } } });

test("a named schema is listed once, however it is used", async () => {
  const Tag = z.object({ name: z.string() }).meta({ id: "Tag" });
  const { paths, components } = await documentOf((app) => {
    app.post("/a", handler({ body: Tag, response: z.array(Tag) }));
    app.post("/b", handler({ body: z.object({ tag: Tag }), query: Tag }));
  });
  assert.deepEqual(Object.keys(components.schemas).sort(), ["Tag", "ValidationError"]);
  assert.deepEqual(bodyOf(paths["/a"].post), ref("Tag"));
  assert.deepEqual(replyOf(paths["/a"].post).items, ref("Tag"));
  assert.deepEqual(bodyOf(paths["/b"].post).properties.tag, ref("Tag"));
  assert.equal(paths["/b"].post.parameters[0].name, "name");
});

test("where a schema's sides differ, the output keeps the name, as does all that holds it", async () => {
  const Pin = z.object({ on: z.boolean().default(false) }).meta({ id: "Pin" });
  const Card = z.object({ pin: Pin }).meta({ id: "Card" });
  const { components } = await documentOf((app) => {
    app.post("/first", handler({ body: Card }));
    app.get("/second", handler({ response: Card }));
  });
  const { schemas } = components;
  assert.deepEqual([schemas.Pin.required, schemas.PinInput.required], [["on"], undefined]);
  assert.deepEqual(schemas.Card.properties.pin, ref("Pin"));
  assert.deepEqual(schemas.CardInput.properties.pin, ref("PinInput"));
});

test("only a request can forbid further fields", async () => {
  const strict = z.strictObject({ a: z.string() });
  const { paths } = await documentOf((app) =>
    app.post("/", handler({ body: strict, response: strict })),
  );
  assert.equal(bodyOf(paths["/"].post).additionalProperties, false);
  assert.equal(replyOf(paths["/"].post).additionalProperties, undefined);
});

test("different schemas with one name, or none, stay apart", async () => {
  const list = (item) => {
    const node = v.object({ item, next: v.optional(v.lazy(() => node)) });
    return node;
  };
  const { paths, components } = await documentOf(
    (app) => {
      app.post("/a", handler({ body: list(v.string()) }));
      app.post("/b", handler({ body: list(v.number()) }));
      replying(app, "/c", { $ref: "#/$defs/X", $defs: { X: { type: "object", title: "c" } } });
      replying(app, "/d", { $ref: "#/definitions/X", definitions: { X: { type: "array" } } });
    },
    { toJsonSchema },
  );
  const follow = ({ $ref }) => components.schemas[$ref.split("/").at(-1)];
  const itemType = (path) => follow(bodyOf(paths[path].post).properties.next).properties.item.type;
  assert.deepEqual([itemType("/a"), itemType("/b")], ["string", "number"]);
  assert.equal(follow(replyOf(paths["/c"].get)).type, "object");
  assert.equal(follow(replyOf(paths["/d"].get)).type, "array");
});

test("a schema that reaches its root through another is listed once, and not inline too", async () => {
  const Book = z.object({ author: z.lazy(() => Author) }).meta({ id: "Book" });
  const Author = z.object({ books: z.array(Book) });
  const { paths, components } = await documentOf((app) =>
    app.get("/", handler({ response: Author })),
  );
  assert.deepEqual(replyOf(paths["/"].get), ref("Schema"));
  assert.deepEqual(components.schemas.Book.properties.author, ref("Schema"));
});

test("any name becomes one that OpenAPI allows", async () => {
  const ids = ["a/b c~", "100%", "Größe", "__proto__", "constructor"];
  const fields = ids.map((id, index) => [`f${index}`, z.literal(id).meta({ id })]);
  const response = z.object(Object.fromEntries(fields));
  const { paths, components } = await documentOf((app) => app.get("/", handler({ response })));
  const names = Object.values(replyOf(paths["/"].get).properties).map(({ $ref }) => $ref.slice(21));
  assert.deepEqual(
    names.map((name) => components.schemas[name].const),
    ids,
  );
});

test("fields and defaults that look like keywords are left alone", () => {
  const data = { $ref: "#", additionalProperties: false };
  const properties = {
    additionalProperties: false,
    default: { $ref: "#/$defs/N" },
    a: { type: "object", default: data },
  };
  const schema = { type: "object", properties, $defs: { N: { type: "number" } } };
  const { paths } = openapiDocument(replying(new Raven(), "/", schema));
  assert.deepEqual(replyOf(paths["/"].get).properties, { ...properties, default: ref("N") });
});

test("a bigint default is sent as a string", async () => {
  const body = v.object({ n: v.optional(v.bigint(), 7n) });
  const { paths } = await documentOf((app) => app.post("/", handler({ body })), { toJsonSchema });
  assert.deepEqual(bodyOf(paths["/"].post).properties.n, { default: "7" });
});
