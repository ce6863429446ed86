import assert from "node:assert/strict";
import { test } from "node:test";
import { app } from "./app.ts";

test("GET / says hello", async () => {
  const response = await app.handle(new Request("http://localhost/"));

  assert.equal(response.status, 200);
  assert.deepEqual(await response.json(), { message: "Hello from Raven" });
});
