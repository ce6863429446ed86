import { AppState, createAppState, definePlugin, type Plugin } from "#raven/core";
import { type BunNative, type BunSqlOptions, bunDriver } from "./bun.ts";
import { Database, type Sql } from "./client.ts";
import type { SqlDriver, SqlSettings } from "./driver.ts";
import { SqlError } from "./errors.ts";

type SqlPlugin<Native> = Plugin<readonly [AppState<Sql<Native>>]>;

/** Holds the app's client, but gives the transaction's to a call chain that is inside `begin`. */
class SqlState extends AppState<Sql> {
  readonly database = createAppState<Database>();

  override get(): Sql | undefined {
    return this.database.get()?.tx ?? super.get();
  }
}

/** Takes a driver on any runtime. On Bun it also takes a URL, or Bun.SQL's options. */
export function sqlPlugin<Native = BunNative>(
  source: SqlDriver<Native> | string | BunSqlOptions,
  settings?: Partial<SqlSettings>,
): SqlPlugin<Native>;
export function sqlPlugin(
  source: SqlDriver | string | BunSqlOptions,
  { waitTimeout = 30_000 }: Partial<SqlSettings> = {},
): SqlPlugin<unknown> {
  const Db = new SqlState({ name: "sql" });
  return definePlugin({
    name: "sql",
    states: [Db],
    async load(app) {
      // Timers fire at once past this limit.
      if (!(waitTimeout > 0 && waitTimeout < 2 ** 31)) {
        throw new SqlError(
          "ERR_SQL_CONFIG",
          "waitTimeout must be from 1 to 2147483647 milliseconds.",
        );
      }
      const driver = isDriver(source) ? source : bunDriver(source);
      const database = new Database(await driver.open({ waitTimeout }), { waitTimeout });
      Db.database.set(database);
      Db.set(database.sql);
      app.onClose(() => database.close());
    },
  });
}

function isDriver(source: SqlDriver | string | BunSqlOptions): source is SqlDriver {
  return typeof source === "object" && typeof source?.open === "function";
}
