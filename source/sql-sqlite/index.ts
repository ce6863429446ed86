export type { SqliteDatabase, SqliteStatement } from "./database.ts";
export { type SqliteOptions, sqliteDriver } from "./driver.ts";
