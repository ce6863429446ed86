// Time for each request through `app.fetch` on Bun, with no socket.
import { execFileSync } from "node:child_process";
import { repository, runtimes } from "../../../test/support/runtimes.ts";
import { mainScenarios, scenarios } from "../apps/scenarios.ts";
import { drawChart } from "../shared/chart.ts";
import { alternate, geometricMean, median, ratios, table, withSpread } from "../shared/measure.ts";

const floor = { label: "By hand (the floor)", args: ["bare"] };
const contestants = [
  floor,
  { label: "Raven", args: ["raven"] },
  // With no server to vouch for Content-Length, a body has to be read chunk by chunk.
  { label: "Raven, given no server", args: ["raven", "no-server"] },
  { label: "Elysia", args: ["elysia"] },
  { label: "Hono", args: ["hono"] },
];

const roundsOf = await alternate(contestants, 9, ({ args }): number[] => {
  const worker = `${repository}scripts/bench/in-process/worker.ts`;
  const env = { ...process.env, NODE_ENV: "production" };
  return JSON.parse(
    execFileSync(runtimes.bun.command, [worker, ...args], { encoding: "utf8", env }),
  );
});

const meansOf = (contestant: typeof floor): number[] =>
  roundsOf(contestant).map((times) => geometricMean(times.slice(0, mainScenarios.length)));
const toFloor = (contestant: typeof floor): number[] => ratios(meansOf(contestant), meansOf(floor));

table("Nanoseconds a request, in process on Bun", [
  ["", ...scenarios.map(({ name }) => name), "Mean of the first three ÷ floor"],
  ...contestants.map((contestant) => [
    contestant.label,
    ...scenarios.map((_, index) =>
      median(roundsOf(contestant).map((times) => times[index] ?? 0)).toFixed(0),
    ),
    withSpread(toFloor(contestant)),
  ]),
]);

drawChart(
  "in-process",
  "Time for a request, in process on Bun",
  "Against a hand-written handler in one AsyncLocalStorage scope. Shorter is better.",
  contestants.map((contestant) => ({ label: contestant.label, rounds: toFloor(contestant) })),
);
