import { Redis } from "ioredis";
import { RateLimiterMemory, RateLimiterRedis } from "rate-limiter-flexible";
import { memoryStore, type RateLimitStore, redisStore } from "../../../source/security/index.ts";
import { algorithms } from "../../../source/security/rate-limit/store.ts";
import { isListening } from "../../../test/support/services.ts";
import { median, ratios, table, withSpread } from "../shared/measure.ts";
import { address, race } from "./measure.ts";

const keys = Array.from({ length: 10_000 }, (_, n) => address(n));
const [points, duration] = [1_000_000, 60];

/** Every check is awaited, as the peer's must be. */
function checking(check: (key: string) => unknown, concurrency: number) {
  let next = 0;
  return (count: number) => {
    const end = next + count;
    const worker = async () => {
      while (next < end) await check(keys[next++ % keys.length] ?? "");
    };
    return Promise.all(Array.from({ length: concurrency }, worker));
  };
}

async function compare(
  title: string,
  peer: RateLimiterMemory | RateLimiterRedis,
  store: RateLimitStore,
  { concurrency, operations }: { concurrency: number; operations: number },
): Promise<void> {
  const ours = algorithms.map((algorithm) => {
    const count = store.counter({ name: "bench", algorithm, windowMs: duration * 1000 });
    return checking((key) => count(key, points), concurrency);
  });
  const theirs = checking((key) => peer.consume(key), concurrency);
  const results = await race([theirs, ...ours], operations, 101);
  const names = ["rate-limiter-flexible (fixed window)", ...algorithms];
  table(title, [
    ["Limiter", "Checks a second", "÷ the peer"],
    ...results.map((times, index) => [
      names[index] ?? "",
      Math.round(1e6 / median(times)).toLocaleString("en"),
      withSpread(ratios(results[0] ?? [], times)),
    ]),
  ]);
}

export async function checks(): Promise<void> {
  const inMemory = new RateLimiterMemory({ points, duration });
  await compare("A check in memory", inMemory, memoryStore(), {
    concurrency: 1,
    operations: 20_000,
  });
  if (!(await isListening(6379))) return console.log("\nRedis is not on port 6379: skipped.");

  // The keys expire by themselves.
  const client = new Redis(6379, "127.0.0.1");
  const keyPrefix = `raven-bench:${process.pid}:`;
  const peer = new RateLimiterRedis({ storeClient: client, keyPrefix, points, duration });
  const store = redisStore({ client, keyPrefix, timeout: 10_000 });
  await compare("A check in Redis, one at a time", peer, store, {
    concurrency: 1,
    operations: 100,
  });
  await compare("A check in Redis, 64 at a time", peer, store, {
    concurrency: 64,
    operations: 1000,
  });
  client.disconnect();
}
