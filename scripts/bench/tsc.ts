// How long tsc takes to check an app of 1,000 routes, each with its own Zod schemas.
import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { repository } from "../../test/support/runtimes.ts";
import { alternate, median, ratios, table, withSpread } from "./shared/measure.ts";
import { cache } from "./shared/servers.ts";

const [FILES, ROUTES_A_FILE] = [50, 20];

const body = (n: number): string =>
  `z.object({ title${n}: z.string(), tags: z.array(z.string()) })`;
const params = (n: number): string => `z.object({ id${n}: z.coerce.number() })`;
const reply = (n: number, body: string, params: string): string =>
  `{ id: ${params}.id${n}.toFixed(), title: ${body}.title${n}.trim() }`;

// Each file chains its routes, as all three frameworks' guides do.
const contestants = [
  {
    label: "The schemas alone",
    head: "export const app = [0]",
    route: (n: number) =>
      `.concat(Object.keys(${reply(n, `${body(n)}.parse(0)`, `${params(n)}.parse(0)`)}).length)`,
  },
  {
    label: "Raven",
    head: `import { Raven } from "#raven/core";
import { withSchema } from "#raven/schema-validator";
export const app = new Raven()`,
    route: (n: number) =>
      `.post("/r${n}/:id${n}", withSchema({ body: ${body(n)}, params: ${params(n)} }, ({ body, params }) => (${reply(n, "body", "params")})))`,
  },
  {
    label: "Hono",
    head: `import { Hono } from "hono";
import { zValidator } from "@hono/zod-validator";
export const app = new Hono()`,
    route: (n: number) =>
      `.post("/r${n}/:id${n}", zValidator("json", ${body(n)}), zValidator("param", ${params(n)}), (c) => c.json(${reply(n, 'c.req.valid("json")', 'c.req.valid("param")')}))`,
  },
  {
    label: "Elysia",
    head: `import { Elysia } from "elysia";
export const app = new Elysia()`,
    route: (n: number) =>
      `.post("/r${n}/:id${n}", ({ body, params }) => (${reply(n, "body", "params")}), { body: ${body(n)}, params: ${params(n)} })`,
  },
].map((contestant, index) => ({ ...contestant, folder: `${cache}/tsc-${index}` }));

const compilerOptions = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  module: "NodeNext",
  allowImportingTsExtensions: true,
  types: ["node"],
  paths: { "#raven/*": [`${repository}source/*/index.ts`] },
};

for (const { folder, head, route } of contestants) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${folder}/tsconfig.json`, JSON.stringify({ compilerOptions }));
  for (let file = 0; file < FILES; file++) {
    const routes = Array.from({ length: ROUTES_A_FILE }, (_, n) => route(file * ROUTES_A_FILE + n));
    writeFileSync(`${folder}/${file}.ts`, ['import { z } from "zod";', head, ...routes].join("\n"));
  }
}

const runsOf = await alternate(contestants, 3, ({ folder }) => {
  const start = performance.now();
  const args = ["-p", folder, "--extendedDiagnostics"];
  const { status, stdout } = spawnSync(`${repository}node_modules/.bin/tsc`, args, {
    encoding: "utf8",
  });
  if (status !== 0) throw new Error(`${folder} does not type-check:\n${stdout.slice(0, 2000)}`);
  const instantiations = Number(/Instantiations:\s*(\d+)/.exec(stdout)?.[1]);
  return { seconds: (performance.now() - start) / 1000, instantiations };
});

const seconds = contestants.map((contestant) => runsOf(contestant).map((run) => run.seconds));
table("tsc on 1,000 validated routes in 50 files", [
  ["", "Seconds", "Type instantiations", "Time ÷ the schemas alone"],
  ...contestants.map((contestant, index) => [
    contestant.label,
    median(seconds[index] ?? []).toFixed(2),
    runsOf(contestant)[0]?.instantiations.toLocaleString("en") ?? "",
    withSpread(ratios(seconds[index] ?? [], seconds[0] ?? [])),
  ]),
]);
