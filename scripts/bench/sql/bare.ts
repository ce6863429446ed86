// The same read on each driver by itself, with default settings, in the way its manual recommends.
import process from "node:process";
import mysql from "mysql2/promise";
import postgres from "postgres";
import { BetterSqlite3, onBun } from "../../../test/modules/sql/drivers.ts";

declare const Bun: { SQL: new (url: string) => postgres.Sql };

export type Read = (id: number) => unknown;

interface BareDriver {
  name: string;
  read: Read;
  close(): unknown;
}

export function bareDriver(dialect: string, url: string): BareDriver {
  if (onBun || dialect === "postgres") {
    const sql = onBun ? new Bun.SQL(url) : postgres(url);
    return {
      name: onBun ? "Bun.SQL" : "postgres",
      read: (id) => sql`SELECT id, title, stars FROM raven_bench WHERE id = ${id}`,
      close: () => sql.end(),
    };
  }
  const text = "SELECT id, title, stars FROM raven_bench WHERE id = ?";
  if (dialect === "mysql") {
    const pool = mysql.createPool(url);
    return {
      name: "mysql2",
      read: async (id) => (await pool.execute(text, [id]))[0],
      close: () => pool.end(),
    };
  }
  const Database = BetterSqlite3 ?? process.getBuiltinModule("node:sqlite").DatabaseSync;
  const database = new Database(url.slice("sqlite://".length));
  const statement = database.prepare(text);
  return {
    name: BetterSqlite3 ? "better-sqlite3" : "node:sqlite",
    read: (id) => statement.all(id),
    close: () => database.close(),
  };
}
