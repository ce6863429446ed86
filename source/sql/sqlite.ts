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
    // SQLite's own wait blocks the event loop, so it is kept short and `patiently` does the rest.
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
  function patiently(text: string, values: unknown[], since?: number): Outcome | Promise<Outcome> {
    const retry = async (error: unknown): Promise<Outcome> => {
      const start = since ?? Date.now();
      // Of several statements, the first may have run.
      if (!isBusy(error) || /;\s*\S/.test(text) || Date.now() - start > timeout) throw error;
      await sleep(50);
      return patiently(text, values, start);
    };
    try {
      const outcome = connection.query(text, values);
      return outcome instanceof Promise ? outcome.catch(retry) : outcome;
    } catch (error) {
      return retry(error);
    }
  }

  return {
    dialect: "sqlite",
    native: connection.native,
    query: (text, values) => lock.run(() => patiently(text, values)),
    async reserve() {
      await lock.acquire();
      return { query: patiently, release: () => lock.release() };
    },
    async close() {
      // Queued queries go first. A transaction that is still open has had its time, and rolls back.
      await lock.acquire(1000).catch(() => {});
      await connection.close();
    },
  };
}

function isBusy(error: unknown): boolean {
  // The drivers' codes differ, but all pass on SQLite's message.
  return error instanceof Error && error.message === "database is locked";
}
