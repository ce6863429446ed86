import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { createBreaker } from "../../../source/security/rate-limit/breaker.ts";

const breaker = (timeout) => createBreaker({ timeout, onDown() {}, onRetry() {}, onUp() {} });

test("a stall of this process is not taken for a slow service", async () => {
  const result = breaker(50)(() => sleep(1).then(() => sleep(1, "answer")));
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 150);
  assert.equal(await result, "answer");
});

test("a call that is never answered ends, even while others are", async () => {
  const guard = breaker(20);
  let result = "waiting";
  guard(() => new Promise(() => {})).then((value) => {
    result = value;
  });
  while (result === "waiting") await Promise.all([guard(async () => "answer"), sleep(1)]);
  assert.equal(result, undefined);
});

test("after a failure, a burst sends one call and not all of them", async () => {
  const guard = breaker(1000);
  let calls = 0;
  const fail = () => Promise.reject(new Error(`failure ${++calls}`));
  await guard(fail);
  while (calls === 1)
    await Promise.all([sleep(50), ...Array.from({ length: 20 }, () => guard(fail))]);
  assert.equal(calls, 2);
});
