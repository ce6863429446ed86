import {
  type Connection,
  exactInteger,
  openSqlite,
  type Row,
  type SqlDriver,
  SqlError,
  sqliteFile,
} from "#raven/sql";
import {
  type BetterSqlite3,
  findSqlite,
  type SqliteDatabase,
  type SqliteStatement,
} from "./database.ts";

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
  const cache = new Map<string, { statement: SqliteStatement; isSelect: boolean }>();
  const counts = database.prepare("SELECT total_changes() AS total, changes() AS last");

  return (text, values) => {
    let cached = cache.get(text);
    if (!cached) {
      const statement = prepareOne(database, text);
      if (!statement) {
        if (values.length > 0)
          throw new SqlError(
            "ERR_SQL_INVALID_QUERY",
            "A query with values must be exactly one statement.",
          );
        database.exec(text);
        return { rows: [], affectedRows: 0 };
      }
      if (cache.size === MAX_STATEMENTS) cache.clear();
      cached = { statement, isSelect: /^\s*SELECT\b/i.test(text) };
      cache.set(text, cached);
    }
    if (cached.isSelect) return { rows: read(cached.statement, values), affectedRows: 0 };

    // changes() keeps the last write's count after other statements, so the total must have moved too.
    const [before] = counts.all();
    const rows = read(cached.statement, values);
    const [after] = counts.all();
    return {
      rows,
      affectedRows: after?.["total"] === before?.["total"] ? 0 : Number(after?.["last"]),
    };
  };
}

/** `undefined` unless the text is exactly one statement. */
function prepareOne(database: SqliteDatabase, text: string): SqliteStatement | undefined {
  // Deno crashes on an empty statement.
  if (isBlank(text)) return undefined;
  let statement: SqliteStatement;
  try {
    statement = database.prepare(text);
  } catch (error) {
    if (error instanceof RangeError && error.message.includes("more than one")) return undefined;
    throw error;
  }
  // Where better-sqlite3 throws, node:sqlite compiles the first statement and ignores the rest.
  if (!isBlank(text.slice((statement.sourceSQL ?? text).length))) return undefined;
  statement.setReadBigInts?.(true);
  statement.safeIntegers?.(true);
  return statement;
}

function isBlank(text: string): boolean {
  return text.replace(/--[^\n]*|\/\*.*?(?:\*\/|$)|[\s;]+/gs, "") === "";
}

function read(statement: SqliteStatement, values: unknown[]): Row[] {
  if (statement.reader === false) {
    statement.run(...values);
    return [];
  }
  return statement.all(...values).map((found) => {
    // A copy, because node:sqlite's rows have no prototype.
    const row = { ...found };
    for (const column in row) {
      const value = row[column];
      if (typeof value === "bigint") row[column] = exactInteger(value);
    }
    return row;
  });
}
