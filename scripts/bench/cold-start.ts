// From spawning a bundled app of about 100 routes to its first response.
import { alternate, median, ratios, table, withSpread } from "./shared/measure.ts";
import { bundle, startServer } from "./shared/servers.ts";

const LABELS = { bare: "No framework", raven: "Raven", hono: "Hono", elysia: "Elysia" };
const rows = [["Runtime", "", "Milliseconds", "÷ Hono"]];

for (const runtime of ["bun", "node", "deno"] as const) {
  const apps = (["bare", "raven", "hono", "elysia"] as const).filter(
    (app) => app !== "elysia" || runtime === "bun",
  );
  const files = new Map(apps.map((app) => [app, bundle(app)]));
  const timesOf = await alternate(apps, 21, async (app) => {
    const { startMilliseconds, stop } = await startServer(runtime, files.get(app) ?? "");
    await stop();
    return startMilliseconds;
  });
  for (const app of apps) {
    const toHono = withSpread(ratios(timesOf(app), timesOf("hono")));
    rows.push([runtime, LABELS[app], median(timesOf(app)).toFixed(0), toHono]);
  }
}
table("Cold start to first response", rows);
