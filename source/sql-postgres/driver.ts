import postgres from "postgres";
import {
  type Connection,
  checkConnection,
  exactInteger,
  type Outcome,
  type Pool,
  type SqlDriver,
  serverAddress,
} from "#raven/sql";

/** The options of the `postgres` package, such as `max` and `ssl`. */
export type PostgresOptions = postgres.Options<Record<string, postgres.PostgresType>>;

const INT8 = 20;
const writes = new Set(["INSERT", "UPDATE", "DELETE", "MERGE"]);

export function postgresDriver(
  url: string,
  options: PostgresOptions = {},
): SqlDriver<postgres.Sql> {
  return {
    async open() {
      const address = serverAddress(url, "postgres");
      const native = postgres(url, {
        ...(/[?&]connect_timeout=/.test(url) ? {} : { connect_timeout: 10 }),
        // Otherwise each CREATE TABLE IF NOT EXISTS prints a notice.
        onnotice: () => {},
        ...options,
        types: { integer: { from: INT8, parse: exactInteger }, ...options.types },
      });
      const pool: Pool<postgres.Sql> = {
        dialect: "postgres",
        native,
        query: queryOn(native, native),
        async reserve() {
          // The package discards a connection that is released in a transaction.
          const reserved = await native.reserve();
          return { query: queryOn(reserved, native), release: () => reserved.release() };
        },
        close: () => native.end({ timeout: 5 }),
      };
      return checkConnection(pool, address);
    },
  };
}

function queryOn(client: postgres.ISql, pool: postgres.Sql): Connection["query"] {
  const onError = (error: unknown): never => {
    // After a column is renamed, the package would keep a prepared SELECT * that always fails.
    // close() replaces each connection once it is idle, and leaves the pool open.
    if (error instanceof postgres.PostgresError && error.routine === "RevalidateCachedQuery") {
      void pool.close();
    }
    throw error;
  };
  return (text, values, template) => {
    // The sql module has checked the values.
    const parameters = values as postgres.SerializableParameter[];
    // The package finds a template's prepared statement faster, but only text can be a script.
    const query =
      template && values.length > 0
        ? client(template, ...parameters)
        : client.unsafe(text, parameters, { prepare: true });
    return query.then(toOutcome, onError);
  };
}

function toOutcome(results: Result): Outcome {
  const result = lastResult(results);
  // A plain array in place of the package's subclass, which slice and spread are slow on.
  const rows: postgres.Row[] = [];
  for (const row of result) rows.push(row);
  return { rows, affectedRows: writes.has(result.command) ? result.count : 0 };
}

type Result = postgres.RowList<postgres.Row[]>;

/** Several statements that return rows give a result each. */
function lastResult(result: Result): Result {
  const last = result[result.length - 1];
  return Array.isArray(last) ? (last as Result) : result;
}
