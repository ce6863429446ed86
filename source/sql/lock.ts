import { SqlError } from "./errors.ts";

/** Gives one connection to one user at a time, in order of arrival. Waiting never blocks the event loop. */
export class Lock {
  #held = false;
  readonly #waiting = new Set<() => void>();
  readonly #timeout: number;

  constructor(timeout: number) {
    this.#timeout = timeout;
  }

  /** Holds the lock while `work` runs. Makes no promise when the lock is free and `work` makes none. */
  run<T>(work: () => T | Promise<T>): T | Promise<T> {
    if (this.#held) return this.acquire().then(() => this.#runHeld(work));
    this.#held = true;
    return this.#runHeld(work);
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
    if (this.#waiting.size === 0) {
      this.#held = false;
      return;
    }
    for (const wake of this.#waiting) {
      this.#waiting.delete(wake);
      wake();
      break;
    }
  }

  #runHeld<T>(work: () => T | Promise<T>): T | Promise<T> {
    let result: T | Promise<T> | undefined;
    try {
      result = work();
      return result instanceof Promise ? result.finally(() => this.release()) : result;
    } finally {
      if (!(result instanceof Promise)) this.release();
    }
  }
}
