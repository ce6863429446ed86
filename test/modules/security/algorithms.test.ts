import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { memoryStore, redisStore } from "../../../source/security/index.ts";
import { algorithms } from "../../../source/security/rate-limit/store.ts";
import { isListening, skipUnless } from "../../support/services.ts";
import { withClock } from "./clock.ts";
import { withRedis } from "./redis-clients.ts";

const windowMs = 600_000;
const skip = skipUnless(await isListening(6379), "Redis");
const open = (algorithm, store = memoryStore()) =>
  store.counter({ name: "test", algorithm, windowMs });

function drain(count, max) {
  let admitted = 0;
  while (count("a", max).allowed) admitted++;
  return admitted;
}

const gap = fc.oneof(
  { weight: 5, arbitrary: fc.constantFrom(0, 0, 1) },
  { weight: 4, arbitrary: fc.nat(windowMs / 3) },
  { weight: 1, arbitrary: fc.constantFrom(windowMs - 1, windowMs, 2 * windowMs) },
);
const steps = fc.array(
  fc.record({ gap, max: fc.constantFrom(1, 3, 3, 3, 7), refund: fc.nat(20) }),
  { maxLength: 40, size: "max" },
);

for (const [algorithm, expected] of Object.entries({
  "sliding-window-counter": [10, 0, 6, 8],
  "token-bucket": [10, 5, 10, 10],
  "sliding-window-log": [10, 0, 10, 10],
})) {
  test(`${algorithm}: what a greedy client gets at 0, ½, 1½ and 2½ windows`, () =>
    withClock((advance) => {
      const count = open(algorithm);
      const admitted = [0, 0.5, 1, 1].map((windows) => {
        advance(windows * windowMs);
        return drain(count, 10);
      });
      assert.deepEqual(admitted, expected);
    }));
}

test("the log admits a request exactly when the last window has room", () =>
  withClock((advance) =>
    fc.assert(
      fc.property(steps, (steps) => {
        const count = open("sliding-window-log");
        const times = [];
        for (const { gap, max } of steps) {
          advance(gap);
          const room = times.filter((time) => time > Date.now() - windowMs).length < max;
          assert.equal(count("a", max).allowed, room);
          if (room) times.push(Date.now());
        }
      }),
      { seed: 1 },
    ),
  ));

for (const algorithm of algorithms) {
  test(`${algorithm}: remaining is exact, and a refusal ends at resetMs and no sooner`, () =>
    withClock((advance) =>
      fc.assert(
        fc.property(steps, fc.integer({ min: 1, max: 9 }), (steps, max) => {
          const count = open(algorithm);
          for (const step of steps) {
            advance(step.gap);
            count("a", step.max);
          }
          assert.equal(count("a", max).remaining, drain(count, max));
          advance(count("a", max).resetMs - 1);
          assert.equal(count("a", max).allowed, false);
          advance(1);
          assert.equal(count("a", max).allowed, true);
        }),
        { seed: 1, numRuns: 300 },
      ),
    ));

  test(`${algorithm}: a late refund takes nothing off a later window`, () =>
    withClock((advance) => {
      const count = open(algorithm);
      const early = count("a", 2);
      advance(2 * windowMs);
      drain(count, 2);
      early.refund();
      assert.equal(count("a", 2).allowed, false);
    }));

  test(`${algorithm}: Lua and TypeScript agree on every verdict`, { skip }, () =>
    withRedis("ioredis", ({ client, keyPrefix }) =>
      withClock(async (advance) => {
        // Real Redis runs the real scripts, but reads the time from the test.
        const onTestClock = {
          evalsha: () => Promise.reject(new Error("NOSCRIPT")),
          eval(source, ...rest) {
            const time = `{ ${Math.floor(Date.now() / 1000)}, ${(Date.now() % 1000) * 1000} }`;
            return client.eval(source.replace("redis.call('TIME')", time), ...rest);
          },
        };
        const store = redisStore({ client: onTestClock, keyPrefix, timeout: 30_000 });
        const counters = [open(algorithm), open(algorithm, store)];
        const property = fc.asyncProperty(steps, async (steps) => {
          const key = crypto.randomUUID();
          const unrefunded = [];
          for (const { gap, max, refund } of steps) {
            advance(gap);
            for (const verdict of unrefunded.splice(refund, 1).flat()) await verdict.refund();
            const pair = await Promise.all(counters.map((count) => count(key, max)));
            assert.equal(JSON.stringify(pair[1]), JSON.stringify(pair[0]));
            unrefunded.unshift(pair);
          }
        });
        await fc.assert(property, { seed: 1, numRuns: 30 });
      }),
    ),
  );
}

test("the memory store holds maxKeys clients, and forgets the idlest first", () => {
  const count = open("token-bucket", memoryStore({ maxKeys: 3 }));
  const isNew = (key) => count(key, 1).allowed;
  assert.deepEqual([..."abcabc"].map(isNew), [true, true, true, false, false, false]);
  assert.deepEqual([..."dbca"].map(isNew), [true, false, false, true]);
  for (let i = 0; i < 100; i++) assert.deepEqual([`flood ${i}`, "a"].map(isNew), [true, false]);
});

test("setting the clock back doesn't lengthen a wait", () =>
  withClock((advance) => {
    const count = open("sliding-window-log");
    count("a", 1);
    advance(-10 * windowMs);
    assert.equal(count("a", 1).resetMs, windowMs);
    advance(windowMs);
    assert.equal(count("a", 1).allowed, true);
  }));
