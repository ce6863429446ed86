// What every SQLite driver shares: one connection, lent out in turns.
import { setTimeout as sleep } from "node:timers/promises";
import type { Connection, Outcome, Pool, SqlSettings } from "./driver.ts";
import { cannotConnect } from "./errors.ts";
import { Lock } from "./lock.ts";
import type { SqliteFile } from "./url.ts";

export interface SqliteConnection<Native> extends Connection {
  readonly native: Native;
  close(): void | Promise<void>;
}

export async function openSqlite<Native>(
  file: SqliteFile,
  { waitTimeout }: SqlSettings,
  connect: () => SqliteConnection<Native>,
): Promise<Pool<Native>> {
  let pool: Pool<Native> | undefined;
  try {
    pool = share(connect(), waitTimeout);
    await pool.query("PRAGMA foreign_keys = ON", []);
    // SQLite's own wait blocks the event loop, so it is kept short and `retry` does the rest.
    await pool.query("PRAGMA busy_timeout = 20", []);
    // Either one reads the file, and so fails now if it is no database.
    await pool.query(file.readOnly ? "PRAGMA schema_version" : "PRAGMA journal_mode = WAL", []);
    return pool;
  } catch (cause) {
    await pool?.close();
    throw cannotConnect(`the SQLite file ${file.filename}`, cause);
  }
}

function share<Native>(connection: SqliteConnection<Native>, timeout: number): Pool<Native> {
  const lock = new Lock(timeout);

  /** Tries again while another connection, perhaps another process, is writing to the file. */
  async function retry(text: string, values: unknown[], firstError: unknown): Promise<Outcome> {
    const deadline = Date.now() + timeout;
    let error = firstError;
    // Of several statements, the first may have run, so they are not repeated.
    while (isBusy(error) && !/;\s*\S/.test(text) && Date.now() < deadline) {
      await sleep(50);
      try {
        return await connection.query(text, values);
      } catch (next) {
        error = next;
      }
    }
    throw error;
  }

  const queryInTurn: Connection["query"] = (text, values) =>
    attempt(connection, text, values, (error) => retry(text, values, error));

  return {
    dialect: "sqlite",
    native: connection.native,
    query(text, values) {
      if (lock.held) return lock.run(() => queryInTurn(text, values));
      // Statements run in the order sent, so a transaction that begins later can't take this one in.
      return attempt(connection, text, values, async (error) => {
        if (!isBusy(error)) throw error;
        return lock.run(() => retry(text, values, error));
      });
    },
    async reserve() {
      await lock.acquire();
      return { query: queryInTurn, release: () => lock.release() };
    },
    async close() {
      // Queued queries go first. A transaction that is still open has had its time, and rolls back.
      await lock.acquire(1000).catch(() => {});
      await connection.close();
    },
  };
}

/** Like `catch`, but makes no promise for a driver that answers at once. */
function attempt(
  connection: Connection,
  text: string,
  values: unknown[],
  onError: (error: unknown) => Promise<Outcome>,
): Outcome | Promise<Outcome> {
  try {
    const outcome = connection.query(text, values);
    return outcome instanceof Promise ? outcome.catch(onError) : outcome;
  } catch (error) {
    return onError(error);
  }
}

function isBusy(error: unknown): boolean {
  // The drivers' codes differ, but all pass on SQLite's message.
  return error instanceof Error && error.message === "database is locked";
}
