import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { RateLimiterMemory } from "rate-limiter-flexible";
import { memoryStore } from "../../../source/security/index.ts";
import { algorithms } from "../../../source/security/rate-limit/store.ts";
import { table } from "../shared/measure.ts";
import { address } from "./measure.ts";

setFlagsFromString("--expose-gc");
const collectGarbage: () => void = runInNewContext("gc");

const MILLION = 1_000_000;
const windowMs = 900_000;

/** Kept alive, so that freeing one limiter doesn't offset the weight of the next. */
const weighed: unknown[] = [];

function heap(): number {
  collectGarbage();
  return process.memoryUsage().heapUsed;
}

async function bytesPerClient(keys: string[], check: (key: string) => unknown): Promise<number> {
  weighed.push(check);
  const before = heap();
  for (const key of keys) await check(key);
  return Math.round((heap() - before) / keys.length);
}

export async function memory(): Promise<void> {
  const count = memoryStore().counter({ name: "flood", algorithm: algorithms[0], windowMs });
  weighed.push(count);
  const start = heap();
  const flood = [["Distinct keys seen", "Heap growth, MB"]];
  for (let n = 1; n <= 10 * MILLION; n++) {
    count(address(n), 100);
    if ([0.1, 1, 5, 10].includes(n / MILLION)) {
      flood.push([n.toLocaleString("en"), ((heap() - start) / 1e6).toFixed(1)]);
    }
  }
  table("A flood of keys, with the default `maxKeys`", flood);

  const keys = Array.from({ length: MILLION }, (_, n) => address(n));
  const rows: (string | number)[][] = [["Limiter", "Bytes a client, beside the key"]];
  for (const algorithm of algorithms) {
    const count = memoryStore({ maxKeys: MILLION }).counter({ name: "size", algorithm, windowMs });
    rows.push([algorithm, await bytesPerClient(keys, (key) => count(key, 100))]);
  }
  const peer = new RateLimiterMemory({ points: 100, duration: windowMs / 1000, keyPrefix: "" });
  rows.push(["rate-limiter-flexible", await bytesPerClient(keys, (key) => peer.consume(key))]);
  table("A million clients, with one request each", rows);
}
