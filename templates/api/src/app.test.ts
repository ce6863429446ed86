import assert from "node:assert/strict";
import { test } from "node:test";
import { createApp } from "./app.ts";
import { readSettings } from "./settings.ts";

/** A new app on an empty database in memory. It needs no server. */
async function start(env = {}) {
  const app = await createApp(readSettings({ DATABASE_URL: "sqlite://:memory:", ...env }));
  return async (method: string, path: string, body?: unknown) => {
    const headers = { "content-type": "application/json" };
    const init = { method, headers, body: JSON.stringify(body) };
    const request = new Request(`http://localhost${path}`, init);
    const response = await app.handle(request, { remoteAddress: "203.0.113.5" });
    return { status: response.status, json: JSON.parse((await response.text()) || "null") };
  };
}

test("a note is created, changed, read and deleted", async () => {
  const call = await start();
  const { status, json: note } = await call("POST", "/notes", { title: "Milk", body: "2 litres" });
  assert.equal(status, 201);

  await call("PATCH", `/notes/${note.id}`, { title: "Oat milk" });
  assert.deepEqual((await call("GET", `/notes/${note.id}`)).json, { ...note, title: "Oat milk" });

  assert.equal((await call("DELETE", `/notes/${note.id}`)).status, 204);
  assert.equal((await call("GET", `/notes/${note.id}`)).status, 404);
});

test("a note needs a title", async () => {
  const call = await start();
  const { status, json } = await call("POST", "/notes", { title: " " });
  assert.equal(status, 400);
  assert.deepEqual(json.issues[0].path, ["title"]);
});

test("notes come in pages, newest first", async () => {
  const call = await start();
  const create = async (title: string) => (await call("POST", "/notes", { title })).json;
  const [a, b, c] = [await create("a"), await create("b"), await create("c")];

  const first = (await call("GET", "/notes?limit=2")).json;
  assert.deepEqual(first.notes, [c, b]);
  const second = (await call("GET", `/notes?limit=2&before=${first.next}`)).json;
  assert.deepEqual(second, { notes: [a], next: null });
});

test("a bulk delete removes every note or none, and has a stricter limit", async () => {
  const call = await start({ BULK_RATE_LIMIT: "2" });
  const { id } = (await call("POST", "/notes", { title: "Milk" })).json;

  assert.equal((await call("POST", "/notes/bulk-delete", { ids: [id, 999] })).status, 404);
  assert.equal((await call("GET", `/notes/${id}`)).status, 200);
  assert.equal((await call("POST", "/notes/bulk-delete", { ids: [id] })).status, 204);
  assert.equal((await call("POST", "/notes/bulk-delete", { ids: [id] })).status, 429);
  assert.deepEqual((await call("GET", "/notes")).json.notes, []);
});

test("the health check is never limited", async () => {
  const call = await start({ RATE_LIMIT: "1" });
  assert.equal((await call("GET", "/notes")).status, 200);
  assert.equal((await call("GET", "/notes")).status, 429);
  assert.equal((await call("GET", "/health")).status, 200);
});
