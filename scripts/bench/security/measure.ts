import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

setFlagsFromString("--expose-gc");
export const collectGarbage: () => void = runInNewContext("gc");

export function table(title: string, rows: (string | number)[][]): void {
  const [head = [], ...body] = rows;
  console.log(`\n### ${title}\n`);
  for (const row of [head, head.map(() => "---"), ...body]) console.log(`| ${row.join(" | ")} |`);
}

/** The nth IPv4 address, as a flat string like one that a socket reports. */
export const address = (n: number): string =>
  [11 + (n >>> 24), (n >>> 16) & 255, (n >>> 8) & 255, n & 255].join(".");

/** Runs the contestants in turn, round after round, and gives each one's median µs an operation. */
export async function race(
  contestants: Record<string, (operations: number) => unknown>,
  operations: number,
  rounds: number,
): Promise<[string, number][]> {
  const runs = Object.entries(contestants).map(([name, run]) => ({
    name,
    run,
    times: [] as number[],
  }));
  for (let round = -1; round < rounds; round++) {
    for (const { run, times } of runs) {
      const start = performance.now();
      await run(operations);
      if (round >= 0) times.push(((performance.now() - start) * 1000) / operations);
    }
  }
  return runs.map(({ name, times }) => [name, times.sort((a, b) => a - b)[rounds >> 1] ?? NaN]);
}
