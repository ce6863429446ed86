import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { memoryStore, redisStore } from "../../../source/security/index.ts";
import { algorithms } from "../../../source/security/rate-limit/store.ts";
import { isListening, skipUnless } from "../../support/services.ts";
import { clients, withRedis } from "./redis-clients.ts";

const HOUR = 3_600_000;
const skip = skipUnless(await isListening(6379), "Redis");

async function admitted(count, key, max, attempts) {
  const verdicts = await Promise.all(Array.from({ length: attempts }, () => count(key, max)));
  return verdicts.filter((verdict) => verdict.allowed).length;
}

async function exhaust(count, key, max) {
  for (;;) {
    const verdict = await count(key, max);
    if (!verdict.allowed) return verdict;
  }
}

const contract = {
  async "counts down to the limit, then refuses"(open) {
    const count = open(HOUR);
    const seen = [];
    for (let i = 0; i < 5; i++) {
      const { allowed, remaining, resetMs } = await count("a", 3);
      assert.ok(resetMs > 0 && resetMs <= HOUR, `resetMs is ${resetMs}`);
      seen.push(`${allowed} ${remaining}`);
    }
    assert.deepEqual(seen, ["true 2", "true 1", "true 0", "false 0", "false 0"]);
  },

  async "admits exactly the limit from a concurrent burst"(open) {
    assert.equal(await admitted(open(HOUR), "a", 20, 100), 20);
  },

  async "keeps keys and limits apart"(open) {
    for (const count of [open(HOUR, "one"), open(HOUR, "two"), open(2 * HOUR, "one")]) {
      for (const key of ["a", "A", "", "__proto__", "{a} b\r\n'é"]) {
        assert.equal(await admitted(count, key, 1, 2), 1);
      }
    }
  },

  async "shares a count between limits of one name"(open) {
    await open(HOUR)("a", 1);
    assert.equal((await open(HOUR)("a", 1)).allowed, false);
  },

  async "allows a retry after resetMs, however many were refused"(open) {
    const count = open(100);
    await exhaust(count, "a", 2);
    await admitted(count, "a", 2, 20);
    await sleep((await exhaust(count, "a", 2)).resetMs + 3);
    assert.equal((await count("a", 2)).allowed, true);
  },

  async "follows a client from tier to tier, having counted no refusal"(open) {
    const count = open(HOUR);
    assert.equal(await admitted(count, "a", 2, 10), 2);
    assert.equal(await admitted(count, "a", 5, 10), 3);
    assert.equal(await admitted(count, "a", 1, 10), 0);
  },

  async "refunds an allowed request, and never a refused one"(open) {
    const count = open(HOUR);
    const [first, , refused] = [await count("a", 2), await count("a", 2), await count("a", 2)];
    await refused.refund();
    assert.equal(await admitted(count, "a", 2, 3), 0);
    await first.refund();
    assert.equal(await admitted(count, "a", 2, 3), 1);
  },

  async "a refund after its window ended gives no credit"(open) {
    const count = open(20);
    const verdicts = [await count("a", 2), await count("a", 2)];
    await sleep(50);
    for (const verdict of verdicts) await verdict.refund();
    assert.equal((await count("a", 2)).remaining, 1);
  },

  async "holds a window of 30 days, and a limit of a billion"(open) {
    const count = open(720 * HOUR);
    await count("a", 1);
    await sleep(10);
    const { allowed, resetMs } = await count("a", 1);
    assert.equal(allowed, false);
    assert.ok(resetMs > 719 * HOUR && resetMs < 720 * HOUR);
    assert.equal((await count("b", 1e9)).remaining, 1e9 - 1);
  },
};

for (const algorithm of algorithms) {
  const opener =
    (store) =>
    (windowMs, name = "test") =>
      store.counter({ name, algorithm, windowMs });
  // A failure of Redis must fail the test, not be hidden by the fallback.
  const strictStore = ({ client, keyPrefix }) =>
    redisStore({ client, keyPrefix, timeout: 30_000, onFailure: "deny" });

  for (const [title, check] of Object.entries(contract)) {
    test(`memory, ${algorithm}: ${title}`, () => check(opener(memoryStore())));
    for (const name of Object.keys(clients)) {
      test(`${name}, ${algorithm}: ${title}`, { skip }, () =>
        withRedis(name, (redis) => check(opener(strictStore(redis)))),
      );
    }
  }

  for (const name of Object.keys(clients)) {
    test(`${name}, ${algorithm}: a client has one key, which expires`, { skip }, () =>
      withRedis(name, async (redis) => {
        const count = opener(strictStore(redis))(HOUR);
        await count("a", 2);
        await (await count("a", 2)).refund();
        const key = `${redis.keyPrefix}${algorithm}:${HOUR}:test:a`;
        assert.deepEqual(await redis.keys(), [key]);
        const ttl = await redis.send("PTTL", key);
        assert.ok(ttl > HOUR / 2 && ttl <= 2 * HOUR, `the TTL is ${ttl}`);
      }),
    );
  }
}
