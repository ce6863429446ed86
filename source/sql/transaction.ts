import type { Connection, Outcome, Pool } from "./driver.ts";
import { SqlError } from "./errors.ts";
import { Lock } from "./lock.ts";

type Work<T> = (transaction: Transaction) => Promise<T>;

export async function runTransaction<T>(
  pool: Pool,
  waitTimeout: number,
  work: Work<T>,
): Promise<T> {
  const connection = await pool.reserve();
  let broken = false;
  try {
    // IMMEDIATE takes SQLite's write lock now. Taking it later can fail halfway through the work.
    await connection.query(pool.dialect === "sqlite" ? "BEGIN IMMEDIATE" : "BEGIN", []);
    const result = await new Transaction(connection, waitTimeout).run(work);
    await connection.query("COMMIT", []);
    return result;
  } catch (error) {
    try {
      await connection.query("ROLLBACK", []);
    } catch {
      // The connection is gone, or the database has rolled back already. The first error says why.
      broken = true;
    }
    throw error;
  } finally {
    connection.release(broken);
  }
}

/**
 * One `begin`, outermost or nested. Its queries and savepoints take turns, because rolling back to
 * a savepoint undoes whatever else ran on the connection meanwhile.
 */
export class Transaction implements Connection {
  readonly #connection: Connection;
  readonly #waitTimeout: number;
  readonly #parent: Transaction | undefined;
  readonly #depth: number;
  readonly #lock: Lock;
  #ended = false;
  #failure: { cause: unknown } | undefined;

  constructor(connection: Connection, waitTimeout: number, parent?: Transaction) {
    this.#connection = connection;
    this.#waitTimeout = waitTimeout;
    this.#parent = parent;
    this.#depth = parent ? parent.#depth + 1 : 0;
    this.#lock = new Lock(waitTimeout);
  }

  isInside(other: Transaction): boolean {
    return this === other || (this.#parent?.isInside(other) ?? false);
  }

  query(text: string, values: unknown[]): Promise<Outcome> {
    return this.#inTurn(() => this.#send(text, values));
  }

  savepoint<T>(work: Work<T>): Promise<T> {
    const name = `raven_${this.#depth}`;
    return this.#inTurn(async () => {
      await this.#send(`SAVEPOINT ${name}`);
      try {
        const result = await new Transaction(this.#connection, this.#waitTimeout, this).run(work);
        await this.#send(`RELEASE SAVEPOINT ${name}`);
        return result;
      } catch (error) {
        // If this fails too, #send has marked this transaction as failed.
        await this.#send(`ROLLBACK TO SAVEPOINT ${name}`)
          .then(() => this.#send(`RELEASE SAVEPOINT ${name}`))
          .catch(() => {});
        throw error;
      }
    });
  }

  /** Resolves if the work may be committed. Either way, nothing of it uses the connection afterwards. */
  async run<T>(work: Work<T>): Promise<T> {
    let result: T;
    try {
      result = await work(this);
    } finally {
      this.#ended = true;
      await this.#lock.acquire(Number.POSITIVE_INFINITY);
    }
    if (this.#failure) throw this.#failure.cause;
    return result;
  }

  async #inTurn<T>(work: () => Promise<T>): Promise<T> {
    if (this.#ended) {
      throw new SqlError(
        "ERR_SQL_TRANSACTION_ENDED",
        "This query's transaction has already ended. Await the query inside begin(), or start it after begin() returns.",
      );
    }
    return this.#lock.run(work);
  }

  /**
   * A failed statement fails the transaction, as in PostgreSQL. MySQL and SQLite roll back by
   * themselves after some errors, and would then commit each later statement on its own.
   */
  async #send(text: string, values: unknown[] = []): Promise<Outcome> {
    if (this.#failure) {
      throw new SqlError(
        "ERR_SQL_TRANSACTION_FAILED",
        "An earlier statement failed, so this transaction will roll back. To recover from a statement, run it in a nested begin().",
        this.#failure,
      );
    }
    try {
      return await this.#connection.query(text, values);
    } catch (cause) {
      this.#failure = { cause };
      throw cause;
    }
  }
}
