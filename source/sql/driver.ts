export type Dialect = "postgres" | "mysql" | "sqlite";

export type Row = Record<string, unknown>;

/** What a driver reports for one statement. */
export interface Outcome {
  rows: Row[];
  affectedRows: number;
}

/** Runs SQL. Text without values may hold several statements. Only SQLite answers without a promise. */
export interface Connection {
  /** `template` may be given if the text is just its strings, with a placeholder for each value. */
  query(
    text: string,
    values: unknown[],
    template?: TemplateStringsArray,
  ): Outcome | Promise<Outcome>;
}

/** A connection that nobody else uses until it is released. */
export interface Reservation extends Connection {
  /** `broken` means that a rollback failed, so the connection's state is unknown. */
  release(broken: boolean): void;
}

export interface Pool<Native = unknown> extends Connection {
  readonly dialect: Dialect;
  readonly native: Native;
  reserve(): Promise<Reservation>;
  close(): Promise<void>;
}

export interface SqlSettings {
  /** Milliseconds that anything waits for a transaction that holds its connection. Default 30,000. */
  waitTimeout: number;
}

/** What `sqlPlugin` needs from a driver module. */
export interface SqlDriver<Native = unknown> {
  /** Rejects if the URL is bad or the database does not answer. */
  open(settings: SqlSettings): Promise<Pool<Native>>;
}

/** Every database gives integers as numbers, and as bigints only where a number would round. */
export function exactInteger(value: bigint | string): number | bigint {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : BigInt(value);
}

/** MariaDB reports no count for a write with RETURNING, but returns one row for each it wrote. */
export function returnedWrites(text: string, rows: Row[]): number {
  const statement = text.replace(/^(?:\s|(?:--|#)[^\n]*|\/\*.*?\*\/)+/s, "");
  return /^(?:INSERT|REPLACE|UPDATE|DELETE)\b/i.test(statement) ? rows.length : 0;
}
