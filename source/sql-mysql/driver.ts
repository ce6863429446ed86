import mysql from "mysql2/promise";
import {
  type Connection,
  checkConnection,
  exactInteger,
  type Outcome,
  type Pool,
  type Row,
  returnedWrites,
  type SqlDriver,
  SqlError,
  serverAddress,
} from "#raven/sql";

/** The pool options of the `mysql2` package, such as `connectionLimit` and `ssl`. */
export type MysqlOptions = mysql.PoolOptions;

const BIGINT = 8;

export function mysqlDriver(url: string, options: MysqlOptions = {}): SqlDriver<mysql.Pool> {
  return {
    async open() {
      const address = serverAddress(url, "mysql");
      if (/[?&](?:ssl[-_]?mode|tls)=(?!disable|false)/i.test(url) && !options.ssl) {
        throw new SqlError(
          "ERR_SQL_CONFIG",
          "mysql2 ignores this URL's TLS setting, and would connect in clear text. Remove it, and pass { ssl: {} } to mysqlDriver.",
        );
      }
      const native = mysql.createPool({
        // The server allows some 16,000 in all, which is mysql2's default for each connection.
        maxPreparedStatements: 256,
        // Prepared statements never allow several, so this reaches only queries without values.
        multipleStatements: true,
        ...options,
        uri: url,
        supportBigNumbers: true,
        timezone: "Z",
      });
      // TIMESTAMP columns and NOW() follow the session's zone. If this fails, so does the next query.
      native.pool.on("connection", (connection) => {
        connection.query("SET time_zone = '+00:00'", () => {});
      });
      const pool: Pool<mysql.Pool> = {
        dialect: "mysql",
        native,
        query: queryOn(native),
        async reserve() {
          const connection = await native.getConnection();
          return {
            query: queryOn(connection),
            release: (broken) => (broken ? connection.destroy() : connection.release()),
          };
        },
        close: () => native.end(),
      };
      return checkConnection(pool, address);
    },
  };
}

type Result = Row[] | mysql.ResultSetHeader;
type Fields = mysql.FieldPacket[] | undefined;
type Reply = [Result, Fields];
type Replies = [Result[], Fields[]];

function queryOn(client: mysql.Pool | mysql.PoolConnection): Connection["query"] {
  return async (text, values) => {
    // `execute` binds on the server. `query` would paste values into the text, so it gets none.
    const reply =
      values.length > 0 ? client.execute(text, keepIntegers(text, values)) : client.query(text);
    // mysql2's types leave out the shapes that writes and several statements have.
    const found = (await reply) as Reply | Replies;
    return toOutcome(text, isSeveral(found) ? lastWithRows(found) : found);
  };
}

/** Several statements, or a CALL, give a list of fields each, or none for a write. */
function isSeveral(reply: Reply | Replies): reply is Replies {
  const [, fields] = reply;
  return fields !== undefined && (!fields[0] || Array.isArray(fields[0]));
}

function lastWithRows([results, fields]: Replies): Reply {
  const last = fields.map(Boolean).lastIndexOf(true);
  return [results.at(last) ?? [], fields.at(last)];
}

const ARITHMETIC = /[-+*/%][\s(]*\?|\?[\s)]*[-+*/%]/;

/**
 * mysql2 sends a number as a double and a bigint as text, so `n + ?` would round, and 10 ** 15 be
 * written "1e15". Naming the type is slow, so it is done only where it changes the result.
 */
function keepIntegers(text: string, values: unknown[]): mysql.ExecuteValues {
  const smallest = ARITHMETIC.test(text) ? 0 : 1e15;
  const parameters = values.map((value) => {
    const needsType =
      typeof value === "bigint"
        ? BigInt.asIntN(64, value) === value
        : Number.isSafeInteger(value) && Math.abs(Number(value)) >= smallest;
    return needsType ? mysql.TypedParameter.BIGINT(String(value)) : value;
  });
  // The sql module has checked the values.
  return parameters as mysql.ExecuteValues;
}

function toOutcome(text: string, [result, fields = []]: Reply): Outcome {
  if (!Array.isArray(result)) return { rows: [], affectedRows: result.affectedRows };
  for (const { name, columnType } of fields) {
    if (columnType !== BIGINT) continue;
    for (const row of result) {
      // mysql2 gives a string where a number would round.
      const value = row[name];
      if (typeof value === "string") row[name] = exactInteger(value);
    }
  }
  return { rows: result, affectedRows: returnedWrites(text, result) };
}
