import { anInteger, aString, checkOptions, oneOf, optionError } from "../options.ts";
import { createBreaker, PAUSE_MS } from "./breaker.ts";
import { memoryStore } from "./memory-store.ts";
import {
  aRedisClient,
  ignoreErrorEvents,
  type RedisClient,
  reconnect,
  runScript,
} from "./redis-client.ts";
import { scripts } from "./redis-scripts.ts";
import { type RateLimitStore, uncounted } from "./store.ts";

export interface RedisStoreOptions {
  /** Yours to connect and close. */
  client: RedisClient;
  /** Default "raven:rate-limit:". Apps that share a Redis need one each. */
  keyPrefix?: string;
  /** Milliseconds to wait for Redis. Default 250. */
  timeout?: number;
  /** While Redis is down or slow: count in this process (the default), allow all, or refuse all. */
  onFailure?: "memory" | "allow" | "deny";
}

const fallbacks = {
  memory: () => memoryStore(),
  allow: () => ({ counter: () => (_key, max) => uncounted(true, max, 0) }),
  deny: () => ({ counter: () => () => uncounted(false, 0, PAUSE_MS) }),
} satisfies Record<string, () => RateLimitStore>;

export function redisStore(options: RedisStoreOptions): RateLimitStore {
  checkOptions("redisStore", options, {
    client: aRedisClient,
    keyPrefix: aString,
    timeout: anInteger(1, 60_000),
    onFailure: oneOf(...Object.keys(fallbacks)),
  });
  const { client, keyPrefix = "raven:rate-limit:", timeout = 250, onFailure = "memory" } = options;
  if (!client) throw optionError("redisStore.client", aRedisClient.expected, client);
  ignoreErrorEvents(client);

  const fallback: RateLimitStore = fallbacks[onFailure]();
  const guard = createBreaker({
    timeout,
    onDown: (error) =>
      console.warn(`[rate-limit] Redis failed (${error}). Using "${onFailure}" until it is back.`),
    onRetry: () => reconnect(client),
    onUp: () => console.info("[rate-limit] Redis is back, and limits are shared again."),
  });

  return {
    counter(policy) {
      const { take, refund } = scripts[policy.algorithm];
      const window = String(policy.windowMs);
      // With these in the key, a deploy that changes them never misreads what the last one stored.
      const prefix = `${keyPrefix}${policy.name}:${policy.algorithm}:${window}:`;
      const countWithoutRedis = fallback.counter(policy);

      return async (key, max) => {
        const reply = await guard(() => runScript(client, take, prefix + key, [window, `${max}`]));
        if (!Array.isArray(reply)) return countWithoutRedis(key, max);
        const remaining = Number(reply[0]);
        const resetMs = Number(reply[1]);
        if (remaining < 0) return uncounted(false, 0, resetMs);
        return {
          allowed: true,
          remaining,
          resetMs,
          async refund() {
            await guard(() => runScript(client, refund, prefix + key, [window, `${reply[2]}`]));
          },
        };
      };
    },
  };
}
