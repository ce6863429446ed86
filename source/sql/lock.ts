import { SqlError } from "./errors.ts";

/** Gives one connection to one user at a time, in order of arrival. Waiting never blocks the event loop. */
export class Lock {
  #held = false;
  readonly #waiting = new Set<() => void>();
  readonly #timeout: number;

  constructor(timeout: number) {
    this.#timeout = timeout;
  }

  get held(): boolean {
    return this.#held;
  }

  async run<T>(work: () => T | Promise<T>): Promise<T> {
    await this.acquire();
    try {
      return await work();
    } finally {
      this.release();
    }
  }

  /** A time-out turns two chains that wait for each other into an error. */
  async acquire(timeout: number = this.#timeout): Promise<void> {
    if (!this.#held) {
      this.#held = true;
      return;
    }
    await new Promise<void>((resolve, reject) => {
      const wake = (): void => {
        clearTimeout(timer);
        resolve();
      };
      const giveUp = (): void => {
        this.#waiting.delete(wake);
        const message = `Waited ${timeout} ms for a transaction to free the connection. Keep slow work out of transactions, or raise waitTimeout.`;
        reject(new SqlError("ERR_SQL_WAIT_TIMEOUT", message));
      };
      const timer = Number.isFinite(timeout) ? setTimeout(giveUp, timeout) : undefined;
      this.#waiting.add(wake);
    });
  }

  release(): void {
    const [wake] = this.#waiting;
    if (wake) {
      this.#waiting.delete(wake);
      wake();
    } else {
      this.#held = false;
    }
  }
}
