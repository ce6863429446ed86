import { execFileSync } from "node:child_process";
import { appendFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const RUN_AND_SAVE = `
  const [, executable, cache] = process.argv;
  process.argv.splice(2, 1);
  process.execArgv = [];
  const { script } = require(executable);
  process.on("exit", () => {
    fs.writeFileSync(cache + ".new", script.createCachedData());
    fs.renameSync(cache + ".new", cache);
  });
`;

/** V8 compiles a function at its first call, so the everyday commands are run, each adding theirs. */
export function saveBytecode(dist: string): void {
  const cwd = mkdtempSync(join(tmpdir(), "raven-build-"));
  const raven = (command: string): void => {
    const args = [join(dist, "raven.cjs"), join(dist, "cli.cache"), ...command.split(" ")];
    const env = { ...process.env, NODE_OPTIONS: "", RAVEN_ROOT: "" };
    execFileSync(process.execPath, ["--eval", RUN_AND_SAVE, "--", ...args], { cwd, env });
  };
  try {
    raven("init . --template none --runtime node --no-format");
    raven("add schema-validator --no-install --no-format");
    appendFileSync(join(cwd, "raven/core/index.ts"), "// An edit.\n");
    // As if an older release had been added, so that the update has something to merge.
    for (const file of ["raven/core/index.ts", ".raven/core.json"]) {
      const text = readFileSync(join(cwd, file), "utf8");
      writeFileSync(
        join(cwd, file),
        text.replaceAll("./app.ts", "./old.ts").replace(/"version": "[^"]*"/, '"version": "0.0.0"'),
      );
    }
    for (const command of ["status", "diff", "diff --local", "update --no-format"]) raven(command);
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
