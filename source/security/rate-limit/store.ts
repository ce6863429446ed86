import type { MaybePromise } from "../maybe-promise.ts";

export const algorithms = ["sliding-window-counter", "token-bucket", "sliding-window-log"] as const;
export type RateLimitAlgorithm = (typeof algorithms)[number];

export interface RateLimitPolicy {
  /** Equal policies share a count, unless they have no name: then each has its own. */
  name: string | undefined;
  algorithm: RateLimitAlgorithm;
  windowMs: number;
}

export interface RateLimitVerdict {
  allowed: boolean;
  /** How many more requests would be allowed right now. */
  remaining: number;
  /** How long until the allowance grows. A request made then is allowed. */
  resetMs: number;
  /** Takes an allowed request off the count again. Call it at most once; it never throws. */
  refund(): void | Promise<void>;
}

/** Counts a request against `key`, unless that would pass `max`. Checking and counting are atomic. */
export type RateLimitCounter = (key: string, max: number) => MaybePromise<RateLimitVerdict>;

export interface RateLimitStore {
  /** Called once for each limit, at start-up. */
  counter(policy: RateLimitPolicy): RateLimitCounter;
}

/** A verdict that counted nothing, and so has nothing to refund. */
export function uncounted(allowed: boolean, remaining: number, resetMs: number): RateLimitVerdict {
  return { allowed, remaining, resetMs, refund() {} };
}
