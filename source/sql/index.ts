export type { BunSqlOptions } from "./bun.ts";
export type { Sql } from "./client.ts";
// For driver modules.
export type {
  Connection,
  Dialect,
  Outcome,
  Pool,
  Reservation,
  Row,
  SqlDriver,
  SqlSettings,
} from "./driver.ts";
export { exactInteger, returnedWrites } from "./driver.ts";
export { SqlError, type SqlErrorCode } from "./errors.ts";
export type { Helper } from "./fragment.ts";
export { sqlPlugin } from "./plugin.ts";
export type { Query, Rows } from "./query.ts";
export { openSqlite } from "./sqlite.ts";
export { checkConnection, serverAddress, sqliteFile } from "./url.ts";
