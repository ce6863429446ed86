import { alternate } from "../shared/measure.ts";

/** The nth IPv4 address, as a flat string like one that a socket reports. */
export const address = (n: number): string =>
  [11 + (n >>> 24), (n >>> 16) & 255, (n >>> 8) & 255, n & 255].join(".");

/** Each contestant's µs an operation, round by round, after one round to warm up. */
export async function race(
  contestants: ((operations: number) => unknown)[],
  operations: number,
  rounds: number,
): Promise<number[][]> {
  const timesOf = await alternate(contestants, rounds + 1, async (run) => {
    const start = performance.now();
    await run(operations);
    return ((performance.now() - start) * 1000) / operations;
  });
  return contestants.map((run) => timesOf(run).slice(1));
}
