// The driver for all three databases on Bun.
import {
  type Connection,
  type Dialect,
  exactInteger,
  type Pool,
  type Row,
  returnedWrites,
  type SqlDriver,
  type SqlSettings,
} from "./driver.ts";
import { invalidQuery, SqlError } from "./errors.ts";
import { openSqlite } from "./sqlite.ts";
import { checkConnection, dialectOf, serverAddress, sqliteFile } from "./url.ts";

/** Bun.SQL's options, such as `url`, `max` and `tls`. */
export interface BunSqlOptions {
  url?: string | URL | undefined;
  adapter?: Dialect | "mariadb" | undefined;
  [option: string]: unknown;
}

// The part of Bun.SQL that is used here, so that this file compiles without Bun's types.
type BunResult = Row[] & { affectedRows?: number | null };
interface BunQueries {
  unsafe(text: string, values: unknown[]): PromiseLike<BunResult | BunResult[]>;
}
interface BunClient extends BunQueries {
  reserve(): Promise<BunQueries & { release(): unknown }>;
  close(options: { timeout: number }): Promise<void>;
}
declare const Bun: { SQL: new (options: BunSqlOptions) => BunClient } | undefined;

/** Bun.SQL's own type where Bun's types are installed. */
export type BunNative = typeof globalThis extends { Bun: { sql: infer Client } } ? Client : unknown;

export function bunDriver(source: string | BunSqlOptions): SqlDriver {
  return {
    open: (settings) => open(typeof source === "object" ? source : { url: source }, settings),
  };
}

async function open(given: BunSqlOptions, settings: SqlSettings): Promise<Pool> {
  const { url: address, ...options } = given ?? {};
  const url = address ? String(address) : urlFromFields(options);
  const dialect = dialectOf(url);
  if (typeof Bun === "undefined") throw missingDriver(dialect);

  if (dialect === "sqlite") {
    const file = sqliteFile(url);
    file.readOnly ||= options["readonly"] === true;
    return openSqlite(file, settings, () => {
      const { filename, readOnly: readonly } = file;
      const native = new Bun.SQL({
        ...options,
        adapter: dialect,
        filename,
        readonly,
        safeIntegers: true,
      });
      return { native, query: queryOn(native, dialect), close: () => native.close({ timeout: 0 }) };
    });
  }

  const server = address ? serverAddress(url, dialect) : "the address in its options";
  const timeout = /[?&]connect_timeout=/.test(url) ? {} : { connectionTimeout: 10 };
  // With foundRows, MySQL counts the rows that an UPDATE matched, as the other databases do.
  const native = new Bun.SQL({ ...timeout, foundRows: true, ...given, bigint: true });
  const pool: Pool = {
    dialect,
    native,
    query: queryOn(native, dialect),
    async reserve() {
      // Bun discards a connection that is released in a transaction.
      const reserved = await native.reserve();
      return { query: queryOn(reserved, dialect), release: () => void reserved.release() };
    },
    close: () => native.close({ timeout: 5 }),
  };
  return checkConnection(pool, server);
}

/** Options may name the database by fields in place of a URL. Bun reads a server's fields itself. */
function urlFromFields({ adapter, filename, hostname, host }: BunSqlOptions): string {
  if (filename || adapter === "sqlite") return `sqlite://${filename ?? ":memory:"}`;
  return adapter || hostname || host ? `${adapter ?? "postgres"}://` : "";
}

function missingDriver(dialect: Dialect): SqlError {
  return new SqlError(
    "ERR_SQL_CONFIG",
    `Only Bun has a ${dialect} driver built in. Run \`raven add sql-${dialect}\`, then pass ${dialect}Driver(url) from that module to sqlPlugin.`,
  );
}

function queryOn(client: BunQueries, dialect: Dialect): Connection["query"] {
  return async (text, values) => {
    if (dialect === "sqlite" && values.length > 0) checkPlaceholders(text);
    const result = lastResult(await client.unsafe(text, values));
    // A copy, because Bun's array has a prototype of its own.
    const rows: Row[] = [];
    for (const row of result) {
      for (const column in row) {
        const value = row[column];
        if (typeof value === "bigint" || isList(value)) row[column] = normalize(value);
      }
      rows.push(row);
    }
    const counted = result.affectedRows ?? 0;
    return {
      rows,
      affectedRows: counted || (dialect === "mysql" ? returnedWrites(text, rows) : 0),
    };
  };
}

const QUOTES_AND_COMMENTS = /'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|--[^\n]*|\/\*.*?\*\//gs;

/** Bun's SQLite would run these, where every other driver refuses them. */
function checkPlaceholders(text: string): void {
  const code = text.replace(QUOTES_AND_COMMENTS, " ");
  if (!/[?$:@]/.test(code)) {
    throw invalidQuery("A value is inside quotes or a comment. Put no quotes around a value.");
  }
  if (/;\s*[^\s;]/.test(code)) throw invalidQuery("A query with values must be one statement.");
}

/** Several statements, or a CALL, give a result each. The last one with rows counts. */
function lastResult(result: BunResult | BunResult[]): BunResult {
  if (!isSeveral(result)) return result;
  return result.filter((rows) => rows.length > 0).at(-1) ?? result.at(-1) ?? [];
}

function isSeveral(result: BunResult | BunResult[]): result is BunResult[] {
  return Array.isArray(result[0]);
}

/** Bun gives PostgreSQL's integer[] and real[] as typed arrays, but only some of the time. */
function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || value instanceof Int32Array || value instanceof Float32Array;
}

function normalize(value: unknown): unknown {
  if (typeof value === "bigint") return exactInteger(value);
  return isList(value) ? Array.from(value, normalize) : value;
}
