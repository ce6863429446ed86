// The cost of a lookup as the number of routes grows.
import assert from "node:assert/strict";
import { RadixRouter } from "../../source/core/index.ts";
import { alternate, median, ratios, table, withSpread } from "./shared/measure.ts";

const LOOKUPS = 100_000;

const kinds = [
  { name: "Static", route: "", request: "" },
  { name: "Parameter", route: "/:id", request: "/42" },
  { name: "Two parameters", route: "/:id/comments/:comment", request: "/42/comments/7" },
  { name: "Wildcard", route: "/files/*", request: "/files/a/b.txt" },
];

const baseOf = (thing: number): string => `/api/things${String(thing).padStart(4, "0")}`;

function routerWith(routes: number) {
  const router = new RadixRouter<number>();
  const things = routes / kinds.length;
  for (let thing = 0; thing < things; thing++) {
    for (const { route } of kinds) router.add("GET", baseOf(thing) + route, thing);
  }
  return { router, things };
}

const [small, large] = [routerWith(100), routerWith(10_000)];
const contestants = [
  { ...small, asked: small.things },
  { ...large, asked: small.things },
  // Asking for every route adds the processor's cache misses to the router's own work.
  { ...large, asked: large.things },
];
const rows = [["Route", "100 routes, ns", "10,000 routes ÷ 100", "The same, with all in use"]];

for (const { name, request } of kinds) {
  const timesOf = await alternate(contestants, 21, ({ router, things, asked }) => {
    const thingAt = (index: number): number => ((index % asked) * things) / asked;
    // A new string each time, as a request would bring.
    const paths = Array.from({ length: LOOKUPS }, (_, index) =>
      Buffer.from(`${baseOf(thingAt(index))}${request}`).toString(),
    );
    const start = performance.now();
    const allFound = paths.every(
      (path, index) => router.find("GET", path)?.data === thingAt(index),
    );
    const elapsed = performance.now() - start;
    assert.ok(allFound);
    return (elapsed * 1e6) / LOOKUPS;
  });
  const [baseline = [], ...others] = contestants.map(timesOf);
  rows.push([
    name,
    median(baseline).toFixed(0),
    ...others.map((times) => withSpread(ratios(times, baseline))),
  ]);
}
table("The time for a lookup, on Node", rows);
