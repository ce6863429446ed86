import { Redis } from "ioredis";
import { RateLimiterMemory, RateLimiterRedis } from "rate-limiter-flexible";
import { memoryStore, type RateLimitStore, redisStore } from "../../../source/security/index.ts";
import { algorithms } from "../../../source/security/rate-limit/store.ts";
import { isListening } from "../../../test/support/services.ts";
import { address, race, table } from "./measure.ts";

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
  const contestants: Record<string, (count: number) => unknown> = {
    "rate-limiter-flexible (fixed window)": checking((key) => peer.consume(key), concurrency),
  };
  for (const algorithm of algorithms) {
    const count = store.counter({ name: "bench", algorithm, windowMs: duration * 1000 });
    contestants[algorithm] = checking((key) => count(key, points), concurrency);
  }
  const results = await race(contestants, operations, 21);
  const peerTime = results[0]?.[1] ?? NaN;
  table(title, [
    ["Limiter", "Checks a second", "Against the peer"],
    ...results.map(([name, time]) => [
      name,
      Math.round(1e6 / time).toLocaleString("en"),
      `${(peerTime / time).toFixed(2)}×`,
    ]),
  ]);
}

export async function checks(): Promise<void> {
  const inMemory = new RateLimiterMemory({ points, duration });
  await compare("A check in memory", inMemory, memoryStore(), {
    concurrency: 1,
    operations: 100_000,
  });
  if (!(await isListening(6379))) return console.log("\nRedis is not on port 6379: skipped.");

  // The keys expire by themselves.
  const client = new Redis(6379, "127.0.0.1");
  const keyPrefix = `raven-bench:${process.pid}:`;
  const peer = new RateLimiterRedis({ storeClient: client, keyPrefix, points, duration });
  const store = redisStore({ client, keyPrefix, timeout: 10_000 });
  await compare("A check in Redis, one at a time", peer, store, {
    concurrency: 1,
    operations: 1000,
  });
  await compare("A check in Redis, 64 at a time", peer, store, {
    concurrency: 64,
    operations: 5000,
  });
  client.disconnect();
}
