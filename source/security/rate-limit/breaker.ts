/** How long Redis is left alone after it fails. */
export const PAUSE_MS = 1000;

/** A deadline is counted in this many ticks, so a stall of this process uses up only one. */
const TICKS = 5;

/** Resolves to what `call` does, or to undefined if it fails, is late, or isn't worth trying. */
export type Breaker = <T>(call: () => Promise<T>) => Promise<T | undefined>;

interface BreakerOptions {
  timeout: number;
  onDown(error: unknown): void;
  onRetry(): void;
  onUp(): void;
}

/** Keeps calls from waiting on a service that is down, and from piling up in its client's queue. */
export function createBreaker({ timeout, onDown, onRetry, onUp }: BreakerOptions): Breaker {
  let retryAt: number | undefined;
  let trial: Promise<unknown> | undefined;

  async function attempt<T>(call: () => Promise<T>): Promise<T | undefined> {
    try {
      return await withDeadline(call(), timeout);
    } catch (error) {
      if (retryAt === undefined) onDown(error);
      retryAt = performance.now() + PAUSE_MS;
      return undefined;
    }
  }

  async function retry<T>(call: () => Promise<T>): Promise<T | undefined> {
    onRetry();
    const result = await attempt(call);
    trial = undefined;
    if (result !== undefined) {
      retryAt = undefined;
      onUp();
    }
    return result;
  }

  return function guard<T>(call: () => Promise<T>): Promise<T | undefined> {
    if (retryAt === undefined) return attempt(call);
    // One call finds out whether the service is back, and the others wait to hear.
    if (trial) return trial.then(() => guard(call));
    if (performance.now() < retryAt) return Promise.resolve(undefined);
    const result = retry(call);
    trial = result;
    return result;
  };
}

function withDeadline<T>(promise: Promise<T>, timeout: number): Promise<T> {
  return new Promise((resolve, reject) => {
    let ticks = 0;
    const timer = setInterval(() => {
      if (++ticks < TICKS) return;
      clearInterval(timer);
      reject(new Error(`no answer in ${timeout} ms`));
    }, timeout / TICKS);
    promise.then(resolve, reject).then(() => clearInterval(timer));
  });
}
