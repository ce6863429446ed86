import {
  type Connection,
  type Outcome,
  openSqlite,
  type SqlDriver,
  SqlError,
  sqliteFile,
} from "#raven/sql";
import { type BetterSqlite3, findSqlite, type SqliteDatabase } from "./database.ts";
import { prepareOne, type Read, readerOf } from "./statement.ts";

export interface SqliteOptions {
  /** The class of better-sqlite3, or of a fork, to use in place of the one that would be found. */
  Database?: BetterSqlite3 | undefined;
}

const MAX_STATEMENTS = 256;

export function sqliteDriver(url: string, options: SqliteOptions = {}): SqlDriver<SqliteDatabase> {
  return {
    async open(settings) {
      const file = sqliteFile(url);
      const open = await findSqlite(options.Database);
      return openSqlite(file, settings, () => {
        const native = open(file.filename, file.readOnly);
        return { native, query: queryOn(native), close: () => void native.close() };
      });
    },
  };
}

function queryOn(database: SqliteDatabase): Connection["query"] {
  const cache = new Map<string, { read: Read; isSelect: boolean }>();
  const countsText = "SELECT total_changes() AS total, changes() AS last";
  const counts = readerOf(database.prepare(countsText), countsText);

  return (text, values) => {
    let cached = cache.get(text);
    if (!cached) {
      const statement = prepareOne(database, text);
      if (!statement) return runScript(database, text, values);
      if (cache.size === MAX_STATEMENTS) cache.clear();
      cached = { read: readerOf(statement, text), isSelect: /^\s*SELECT\b/i.test(text) };
      cache.set(text, cached);
    }
    if (cached.isSelect) return { rows: cached.read(values), affectedRows: 0 };

    // changes() keeps the last write's count after other statements, so the total must move too.
    const [before] = counts([]);
    const rows = cached.read(values);
    const [after] = counts([]);
    const wrote = after?.["total"] !== before?.["total"];
    return { rows, affectedRows: wrote ? Number(after?.["last"]) : 0 };
  };
}

function runScript(database: SqliteDatabase, text: string, values: unknown[]): Outcome {
  if (values.length > 0) {
    throw new SqlError("ERR_SQL_INVALID_QUERY", "A query with values must be one statement.");
  }
  database.exec(text);
  return { rows: [], affectedRows: 0 };
}
