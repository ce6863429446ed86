// Runs test/modules on every runtime, and all other tests on this Node.
// Arguments narrow the run: `npm test -- modules/core bun` takes paths under test/ and runtimes.
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { repository, runtimes } from "../test/support/runtimes.ts";
import { skipWithoutCurrentNode } from "../test/support/services.ts";

const words = process.argv.slice(2);
const chosenRuntimes = words.filter((word) => word in runtimes || word === "node-current");
const chosenPaths = words.filter((word) => !chosenRuntimes.includes(word));

function findTests(folder: string): string[] {
  return readdirSync(`${repository}${folder}`, { withFileTypes: true }).flatMap((entry) => {
    const path = `${folder}/${entry.name}`;
    if (entry.isDirectory()) return entry.name === "node_modules" ? [] : findTests(path);
    return path.endsWith(".test.ts") ? [path] : [];
  });
}

const tests = findTests("./test").filter(
  (path) => chosenPaths.length === 0 || chosenPaths.some((chosen) => path.includes(chosen)),
);

const skipped = skipWithoutCurrentNode();
if (skipped) console.log(`\n── node-current: skipped. ${skipped} ──`);

const results: boolean[] = [];
for (const [name, runtime] of Object.entries(runtimes)) {
  const files = tests.filter((path) => name === "node" || path.startsWith("./test/modules/"));
  if (files.length === 0 || (chosenRuntimes.length > 0 && !chosenRuntimes.includes(name))) continue;
  console.log(`\n── ${name}: ${files.length} test files ──\n`);
  const { status } = spawnSync(runtime.command, [...runtime.test, ...files], {
    cwd: repository,
    stdio: "inherit",
  });
  if (status !== 0) console.error(`\nTests failed on ${name}.`);
  results.push(status === 0);
}

if (results.length === 0) console.error(`No test matches: ${words.join(" ")}`);
process.exitCode = results.length > 0 && results.every(Boolean) ? 0 : 1;
