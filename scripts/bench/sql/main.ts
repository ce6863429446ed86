// A primary-key read through the sql module, as a share of the bare driver's rate.
// Arguments narrow the run to some runtimes or databases.
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { runtimes } from "../../../test/support/runtimes.ts";

const measure = fileURLToPath(new URL("measure.ts", import.meta.url));

function chosen(names: string[]): string[] {
  const named = names.filter((name) => process.argv.includes(name));
  return named.length > 0 ? named : names;
}

console.log("| Runtime | Database | Bare driver | Bare, reads/s | Raven, reads/s | Ratio |");
console.log("| --- | --- | --- | ---: | ---: | ---: |");
for (const [name, { command, run }] of Object.entries(runtimes)) {
  if (!chosen(Object.keys(runtimes)).includes(name)) continue;
  for (const dialect of chosen(["sqlite", "postgres", "mysql"])) {
    const { status } = spawnSync(command, [...run, measure, dialect], { stdio: "inherit" });
    if (status !== 0) process.exitCode = 1;
  }
}
