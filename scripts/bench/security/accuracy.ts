import { usages } from "../../../source/security/rate-limit/algorithms.ts";
import type { RateLimitAlgorithm } from "../../../source/security/rate-limit/store.ts";
import { table } from "../shared/measure.ts";

const [MAX, WINDOW, WINDOWS] = [100, 60_000, 1000];

let seed = 1;
function random(): number {
  seed = (seed * 48271) % 2147483647;
  return seed / 2147483647;
}

/** Poisson arrivals, in bursts of `burst`, averaging `load` times the limit. */
function traffic(load: number, burst = 1): number[] {
  const times: number[] = [];
  const gap = () => (-Math.log(random()) * WINDOW * burst) / (MAX * load);
  for (let now = 0; now < WINDOWS * WINDOW; now += gap()) {
    times.push(...Array<number>(burst).fill(Math.floor(now)));
  }
  return times;
}

/** Opens a window, spends the rest at its last moment, and then never lets up. */
const worstCase = [
  0,
  ...Array<number>(MAX).fill(WINDOW - 1),
  ...Array.from({ length: WINDOW }, (_, n) => WINDOW + n),
];

function admitted(algorithm: RateLimitAlgorithm, times: number[]): number[] {
  const usage = new usages[algorithm]();
  return times.filter((now) => {
    const allowed = usage.available(now, MAX, WINDOW) >= 1;
    if (allowed) usage.add(now, WINDOW);
    return allowed;
  });
}

function fullestWindow(times: number[]): number {
  let first = 0;
  return times.reduce((most, now, index) => {
    while ((times[first] ?? now) <= now - WINDOW) first++;
    return Math.max(most, index - first + 1);
  }, 0);
}

export function accuracy(): void {
  const patterns = {
    "Random, at half the limit": traffic(0.5),
    "Random, at the limit": traffic(1),
    "Random, at twice the limit": traffic(2),
    "Bursts of 25, at the limit": traffic(1, 25),
    "Timed to do the worst": worstCase,
  };
  table(`The sliding counter against an exact log, with a limit of ${MAX}`, [
    ["Traffic", "Admitted, against the log", "Most in any one window"],
    ...Object.entries(patterns).map(([name, times]) => {
      const counter = admitted("sliding-window-counter", times);
      const excess = (counter.length / admitted("sliding-window-log", times).length - 1) * 100;
      return [name, `${excess < 0 ? "" : "+"}${excess.toFixed(1)}%`, fullestWindow(counter)];
    }),
  ]);
}
