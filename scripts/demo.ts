// Scaffolds an app in a temporary folder with the built CLI, starts it, and shows its answer.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

const cli = fileURLToPath(new URL("../dist/raven.cjs", import.meta.url));
const cwd = mkdtempSync(join(tmpdir(), "raven-demo-"));

for (const command of ["init --yes --runtime node", "add schema-validator"]) {
  console.log(`\n$ raven ${command}`);
  execFileSync(process.execPath, [cli, ...command.split(" ")], { cwd, stdio: "inherit" });
}

const server = spawn(process.execPath, ["--import", "tsx", "src/main.ts"], {
  cwd,
  env: { ...process.env, PORT: "0" },
  stdio: ["ignore", "pipe", "inherit"],
});
try {
  const signal = AbortSignal.timeout(60_000);
  const [line] = await once(createInterface(server.stdout), "line", { signal });
  const url = String(line).replace("Listening on ", "");
  const response = await fetch(url);
  console.log(`\nGET ${url}\n${response.status} ${await response.text()}\n\nThe app is in ${cwd}`);
  if (!response.ok) process.exitCode = 1;
} finally {
  server.kill();
}
