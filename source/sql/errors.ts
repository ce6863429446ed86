export type SqlErrorCode =
  | "ERR_SQL_CONFIG"
  | "ERR_SQL_CONNECT"
  | "ERR_SQL_INVALID_QUERY"
  | "ERR_SQL_TRANSACTION_ENDED"
  | "ERR_SQL_TRANSACTION_FAILED"
  | "ERR_SQL_WAIT_TIMEOUT"
  | "ERR_SQL_CLOSED";

/** An error from this module. Errors from the database are the driver's own, and pass unchanged. */
export class SqlError extends Error {
  override readonly name = "SqlError";
  readonly code: SqlErrorCode;

  constructor(code: SqlErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

export function invalidQuery(message: string): SqlError {
  return new SqlError("ERR_SQL_INVALID_QUERY", message);
}

export function cannotConnect(where: string, cause: unknown): SqlError {
  // A host with several addresses fails with one error for each, and no message of its own.
  const first: unknown = cause instanceof AggregateError ? cause.errors[0] : cause;
  const reason = first instanceof Error ? first.message : String(first);
  const message = `Cannot open ${where}: ${reason}. Check the URL, and that the database is available.`;
  return new SqlError("ERR_SQL_CONNECT", message, { cause });
}
