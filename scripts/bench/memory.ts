// A server's resident memory as a million requests pass through it, over loopback.
import { execFileSync } from "node:child_process";
import { checkAnswers, scenarios } from "./apps/scenarios.ts";
import { table } from "./shared/measure.ts";
import { bundle, startServer } from "./shared/servers.ts";
import { wrk } from "./shared/wrk.ts";

const MARKS = [250_000, 500_000, 1_000_000];
const contestants = [
  ["bun", "Raven"],
  ["bun", "Elysia"],
  ["bun", "Hono"],
  ["node", "Raven"],
  ["node", "Hono"],
] as const;

function mebibytesOf(pid: number): string {
  const kibibytes = execFileSync("ps", ["-o", "rss=", "-p", String(pid)], { encoding: "utf8" });
  return (Number(kibibytes) / 1024).toFixed(0);
}

const rows = [["Runtime", "", "At the start", ...MARKS.map((mark) => mark.toLocaleString("en"))]];
for (const [runtime, label] of contestants) {
  const { url, pid, stop } = await startServer(runtime, bundle(label.toLowerCase()));
  await checkAnswers(fetch, url);
  const row = [runtime, label, mebibytesOf(pid)];
  const queue = [...scenarios];
  let requests = 0;
  for (const mark of MARKS) {
    while (requests < mark) {
      const scenario = queue.shift();
      if (scenario) requests += wrk(url, scenario, 1).requests;
      else queue.push(...scenarios);
    }
    row.push(mebibytesOf(pid));
  }
  await stop();
  rows.push(row);
}
table("Resident MiB after so many requests", rows);
