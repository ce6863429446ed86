// Times one app in a process of its own, so that no other shapes its compiled code.
import { AsyncLocalStorage } from "node:async_hooks";
import { checkAnswers, requestFor, scenarios } from "../apps/scenarios.ts";
import { median } from "../shared/measure.ts";

const [app, variant] = process.argv.slice(2);
const ORIGIN = "http://localhost:3000";
const [BATCH, WARM_UP, BATCHES] = [5000, 10, 15];

type Fetch = (request: Request, server?: object) => Response | Promise<Response>;
const { fetch: unscoped }: { fetch: Fetch } = await import(`../apps/${app}.ts`);
const storage = new AsyncLocalStorage();
const fetch: Fetch = app === "bare" ? (request) => storage.run({}, unscoped, request) : unscoped;

// In the place of what Bun.serve passes with each request.
const server = variant === "no-server" ? undefined : { requestIP: () => null };
await checkAnswers((request) => fetch(request, server), ORIGIN);

async function nanosecondsEach(requests: Request[]): Promise<number> {
  const start = performance.now();
  for (const request of requests) {
    const outcome = fetch(request, server);
    const { status } = outcome instanceof Promise ? await outcome : outcome;
    if (status !== 200) throw new Error(`${app} answered ${status}`);
  }
  return ((performance.now() - start) * 1e6) / requests.length;
}

// The scenarios take turns, as in a real app, so that no code is compiled for one of them alone.
const samples = scenarios.map((scenario) => ({ scenario, times: [] as number[] }));
for (let batch = -WARM_UP; batch < BATCHES; batch++) {
  for (const { scenario, times } of samples) {
    const time = await nanosecondsEach(
      Array.from({ length: BATCH }, () => requestFor(scenario, ORIGIN)),
    );
    if (batch >= 0) times.push(time);
  }
}
console.log(JSON.stringify(samples.map(({ times }) => median(times))));
