import assert from "node:assert/strict";
import { randomBytes, randomInt } from "node:crypto";
import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { before, describe, test } from "node:test";
import { Validator } from "@seriousme/openapi-schema-validator";
import postgres from "postgres";
import { skip } from "../../modules/sql/databases.ts";
import { servers } from "../../modules/sql/drivers.ts";
import { exits, run, tempDir, write } from "../../support/cli.ts";
import { currentNode, tool } from "../../support/runtimes.ts";
import { isListening, skipUnless, skipWithoutCurrentNode } from "../../support/services.ts";
import { freePort } from "../security/processes.ts";
import { assertLosesNothing } from "./load.ts";
import { installPackedCli, link, pathWith, start } from "./project.ts";

const withoutServices = skip.postgres || skipUnless(await isListening(6379), "Redis");

const raven = installPackedCli();

/** A database of the test's own. */
async function createDatabase(t) {
  const name = `raven_api_${randomBytes(6).toString("hex")}`;
  const admin = postgres(servers.postgres, { max: 1 });
  await admin`CREATE DATABASE ${admin(name)}`;
  t.after(() => admin`DROP DATABASE ${admin(name)} WITH (FORCE)`.finally(() => admin.end()));
  return new URL(`/${name}`, servers.postgres).href;
}

const scriptRunners = { node: ["npm", "run"], bun: ["bun", "run"], deno: ["deno", "task"] };

for (const [runtime, [runner, verb]] of Object.entries(scriptRunners)) {
  describe(`the api template on ${runtime}`, () => {
    const env = pathWith({ bun: tool("bun"), deno: tool("deno") });
    const parent = tempDir();
    const dir = join(parent, "my-api");
    const script = (name) => exits(0, run(dir, runner, [verb, name], env));

    before(() => {
      // better-sqlite3 may take minutes to compile, so the checkout's build of it is used.
      const installing = { ...env, npm_config_ignore_scripts: "true" };
      const args = ["init", "my-api", "--template", "api", "--runtime", runtime];
      exits(0, run(parent, raven, args, installing));
      if (runtime === "node") link(dir, "better-sqlite3");
    });

    test("type-checks", () => void script("typecheck"));

    test("passes its own tests", () => {
      const { stdout, stderr } = script("test");
      assert.match(stdout + stderr, /\b5 pass|pass 5\b/);
      assert.ok(!existsSync(join(dir, "notes.db")), "the tests made a database file");
    });

    test("serves with no set-up, and keeps its database out of git", async (t) => {
      const { url, call, output } = await start(t, dir, env);
      assert.deepEqual(await call("GET", "/health"), { status: 200, json: { ok: true } });
      assert.equal((await call("POST", "/notes", { title: "Milk" })).status, 201);
      const { json } = await call("GET", "/openapi.json");
      assert.deepEqual(await new Validator().validate(json), { valid: true });
      assert.match(await (await fetch(`${url}/docs/viewer.js`)).text(), /rapi-doc/);
      assert.match(output(), /^Listening on .*\n$/);

      assert.ok(existsSync(join(dir, "notes.db")));
      exits(0, run(dir, "git", ["init", "--quiet"]));
      assert.doesNotMatch(exits(0, run(dir, "git", ["status", "--short"])).stdout, /notes\.db/);
    });

    if (runtime === "node") {
      test(
        "passes its own tests on the current Node too",
        { skip: skipWithoutCurrentNode() },
        () => void exits(0, run(dir, runner, [verb, "test"], pathWith({ node: currentNode }))),
      );
    }

    test("refuses to start on bad settings, from the environment or .env", async (t) => {
      const refusal = (settings) =>
        start(t, dir, { ...env, ...settings }).then(assert.fail, String);
      write(dir, { ".env": "RATE_LIMIT=many\n" });
      const message = await refusal({ DATABASE_URL: "mysql://me:hunter2@127.0.0.1/x" });
      rmSync(join(dir, ".env"));
      assert.match(message, /exited with 1.*at DATABASE_URL.*at RATE_LIMIT/s);
      assert.doesNotMatch(message, /hunter2/);

      const noRedis = await refusal({
        REDIS_URL: `redis://:hunter2@127.0.0.1:${await freePort()}`,
      });
      assert.match(noRedis, /exited with 1.*Cannot connect to Redis/s);
      assert.doesNotMatch(noRedis, /hunter2/);
    });

    test("loses nothing to SIGTERM under load, on SQLite", (t) =>
      assertLosesNothing(t, runtime, dir, { ...env, DATABASE_URL: "sqlite://./load.db" }));

    test(
      "loses nothing to SIGTERM under load, on PostgreSQL",
      { skip: withoutServices },
      async (t) =>
        assertLosesNothing(t, runtime, dir, { ...env, DATABASE_URL: await createDatabase(t) }),
    );

    test("shares notes and limits between two instances", { skip: withoutServices }, async (t) => {
      const shared = {
        ...env,
        DATABASE_URL: await createDatabase(t),
        REDIS_URL: "redis://127.0.0.1:6379",
        BULK_RATE_LIMIT: "3",
      };
      const [a, b] = await Promise.all([start(t, dir, shared), start(t, dir, shared)]);
      // A client of this run's own, so that its counts in Redis are too. They expire by themselves.
      const client = {
        "x-forwarded-for": `10.${randomInt(256)}.${randomInt(256)}.${randomInt(256)}`,
      };
      const call = (server, method, path, body) => server.call(method, path, body, client);

      const { json: note } = await call(a, "POST", "/notes", { title: "Shared", body: "'; --" });
      const path = `/notes/${note.id}`;
      assert.deepEqual((await call(b, "GET", path)).json, note);
      await call(b, "PATCH", path, { title: "Changed" });
      assert.equal((await call(a, "POST", "/notes", { title: "a\0b" })).status, 400);
      assert.equal((await call(a, "GET", `/notes/${2 ** 40}`)).status, 404);

      const statuses = [];
      for (const server of [a, b, a, b, a]) {
        const { status } = await call(server, "POST", "/notes/bulk-delete", { ids: [note.id, 99] });
        statuses.push(status);
      }
      assert.deepEqual(statuses, [404, 404, 404, 429, 429], a.output() + b.output());
      assert.deepEqual((await call(a, "GET", path)).json, { ...note, title: "Changed" });
      assert.deepEqual(await Promise.all([a.stop("SIGTERM"), b.stop("SIGTERM")]), [0, 0]);
    });
  });
}
