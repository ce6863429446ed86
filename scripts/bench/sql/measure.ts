// Measures one database on this runtime, and prints its row of the table.
import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { Raven } from "../../../source/core/index.ts";
import { sqlPlugin } from "../../../source/sql/index.ts";
import { servers, sourceFor } from "../../../test/modules/sql/drivers.ts";
import { alternate, median, ratios, withSpread } from "../shared/measure.ts";
import { bareDriver, type Read } from "./bare.ts";

const ROWS = 10_000;
// Many short rounds, so that a pause of the machine spoils few of them.
const ROUNDS = 201;
const ROUND_MS = 10;
const READERS = 10;

async function readsPerSecond(read: Read, milliseconds: number): Promise<number> {
  const start = performance.now();
  let reads = 0;
  const reader = async (): Promise<void> => {
    while (performance.now() - start < milliseconds) {
      for (let batch = 0; batch < 10; batch++) await read((reads++ * 7919) % ROWS);
    }
  };
  await Promise.all(Array.from({ length: READERS }, reader));
  return (reads * 1000) / (performance.now() - start);
}

const dialect = process.argv[2] ?? "sqlite";
const folder = mkdtempSync(join(tmpdir(), "raven-bench-"));
const url: string = servers[dialect] ?? `sqlite://${join(folder, "bench.db")}`;
const app = new Raven();
const [Db] = await app.register(sqlPlugin(sourceFor(dialect, url)));

await app.run(async () => {
  const sql = Db.getOrFailed();
  const notes = Array.from({ length: ROWS }, (_, id) => ({
    id,
    title: `Note ${id}`,
    stars: id % 5,
  }));
  await sql`DROP TABLE IF EXISTS raven_bench`;
  await sql`CREATE TABLE raven_bench (id INTEGER PRIMARY KEY, title TEXT, stars INTEGER)`;
  // In a transaction, so that the reads pay whatever it costs an app to have used one.
  await sql.begin((tx) => tx`INSERT INTO raven_bench ${tx(notes)}`);

  const bare = bareDriver(dialect, url);
  const raven: Read = (id) =>
    Db.getOrFailed()`SELECT id, title, stars FROM raven_bench WHERE id = ${id}`;
  for (const read of [bare.read, raven]) {
    assert.match(JSON.stringify(await read(7)), /"title":"Note 7"/);
    await readsPerSecond(read, 700);
  }

  const ratesOf = await alternate([bare.read, raven], ROUNDS, (read) =>
    readsPerSecond(read, ROUND_MS),
  );

  const { bun, deno, node } = process.versions;
  const runtime = bun ? `Bun ${bun}` : deno ? `Deno ${deno}` : `Node ${node}`;
  const shown = [bare.read, raven].map((read) =>
    Math.round(median(ratesOf(read))).toLocaleString("en"),
  );
  const ratio = withSpread(ratios(ratesOf(raven), ratesOf(bare.read)));
  console.log(`| ${[runtime, dialect, bare.name, ...shown, ratio].join(" | ")} |`);

  await bare.close();
  await sql`DROP TABLE raven_bench`;
});
await app.close();
rmSync(folder, { recursive: true });
