/** Prints a Markdown table. The first row is its head. */
export function table(title: string, rows: (string | number)[][]): void {
  const [head = [], ...body] = rows;
  console.log(`\n### ${title}\n`);
  for (const row of [head, head.map(() => "---"), ...body]) console.log(`| ${row.join(" | ")} |`);
}

export function quantile(values: readonly number[], share: number): number {
  const sorted = values.toSorted((a, b) => a - b);
  const position = (sorted.length - 1) * share;
  const below = sorted[Math.floor(position)] ?? Number.NaN;
  return below + ((sorted[Math.ceil(position)] ?? below) - below) * (position % 1);
}

export const median = (values: readonly number[]): number => quantile(values, 0.5);

export function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

/** Round by round, so that a slow spell of the machine's affects both sides alike. */
export function ratios(values: readonly number[], baseline: readonly number[]): number[] {
  return values.map((value, round) => value / (baseline[round] ?? Number.NaN));
}

/** "1.02 (0.98–1.05)": the median, and the range of the middle half of the rounds. */
export function withSpread(values: readonly number[]): string {
  const [low, middle, high] = [0.25, 0.5, 0.75].map((share) => quantile(values, share).toFixed(2));
  return `${middle} (${low}–${high})`;
}

/** Measures each contestant once a round, reversing the order each time. */
export async function alternate<Contestant, Result>(
  contestants: readonly Contestant[],
  rounds: number,
  measure: (contestant: Contestant) => Result | Promise<Result>,
): Promise<(contestant: Contestant) => Result[]> {
  const results = new Map(contestants.map((contestant) => [contestant, [] as Result[]]));
  for (let round = 0; round < rounds; round++) {
    for (const contestant of round % 2 ? contestants.toReversed() : contestants) {
      results.get(contestant)?.push(await measure(contestant));
    }
  }
  return (contestant) => results.get(contestant) ?? [];
}
