import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { Raven } from "../../../source/core/index.ts";
import { sqlPlugin } from "../../../source/sql/index.ts";
import { isListening, skipUnless } from "../../support/services.ts";
import { servers, sourceFor } from "./drivers.ts";

export const skip = {
  sqlite: false,
  postgres: skipUnless(await isListening(Number(new URL(servers.postgres).port)), "PostgreSQL"),
  mysql: skipUnless(await isListening(Number(new URL(servers.mysql).port)), "MySQL"),
};

export const dialects = ["sqlite", "postgres", "mysql"];

/** Runs `body` with an app, its database and a way to make tables, and removes them afterwards. */
export async function withDatabase(dialect, body, settings = {}) {
  const folder = mkdtempSync(join(tmpdir(), "raven-sql-"));
  const url = servers[dialect] ?? `sqlite://${join(folder, "test.db")}`;
  const app = new Raven();
  const [Db] = await app.register(sqlPlugin(sourceFor(dialect, url), settings));
  const sql = app.run(() => Db.getOrFailed());
  const tables = [];

  async function table(columns = "id INTEGER PRIMARY KEY") {
    const name = sql(`raven_${randomBytes(8).toString("hex")}`);
    const charset = sql.unsafe(dialect === "mysql" ? "CHARSET utf8mb4" : "");
    await sql`CREATE TABLE ${name} (${sql.unsafe(columns)}) ${charset}`;
    tables.push(name);
    return name.input;
  }
  const ids = async (name) => (await sql`SELECT id FROM ${name} ORDER BY id`).map((row) => row.id);

  try {
    await body({ app, Db, sql, url, dialect, table, ids });
  } finally {
    await app.close();
    // The test may have closed its app, so another one drops the tables.
    if (dialect !== "sqlite" && tables.length > 0) {
      await withDatabase(dialect, async (other) => {
        for (const name of tables.reverse()) await other.sql`DROP TABLE ${name}`;
      });
    }
    rmSync(folder, { recursive: true });
  }
}

export function testEach(name, body, { only = dialects, ...settings } = {}) {
  for (const dialect of only) {
    test(`${dialect}: ${name}`, { skip: skip[dialect] }, () =>
      withDatabase(dialect, body, settings),
    );
  }
}

export function gate() {
  let open: () => void;
  const opened = new Promise<void>((resolve) => {
    open = resolve;
  });
  return { open, opened };
}
