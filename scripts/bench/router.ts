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

function routerWith(routes: number) {
  const router = new RadixRouter<number>();
  const things = routes / kinds.length;
  for (let thing = 0; thing < things; thing++) {
    for (const { route } of kinds) router.add("GET", `/api/things${thing}${route}`, thing);
  }
  return { router, things };
}

const [small, large] = [routerWith(100), routerWith(10_000)];
const rows = [["Route", "100 routes", "10,000 routes", "Ratio"]];

for (const { name, request } of kinds) {
  const timesOf = await alternate([small, large], 21, ({ router, things }) => {
    // Every route of this kind is asked for in turn, with a new string as a request would bring.
    const paths = Array.from({ length: LOOKUPS }, (_, index) =>
      Buffer.from(`/api/things${index % things}${request}`).toString(),
    );
    const start = performance.now();
    const allFound = paths.every(
      (path, index) => router.find("GET", path)?.data === index % things,
    );
    const elapsed = performance.now() - start;
    assert.ok(allFound);
    return (elapsed * 1e6) / LOOKUPS;
  });
  const times = [small, large].map((size) => median(timesOf(size)).toFixed(0));
  rows.push([name, ...times, withSpread(ratios(timesOf(large), timesOf(small)))]);
}
table("Nanoseconds a lookup, on Node", rows);
