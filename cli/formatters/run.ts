import { execFile } from "node:child_process";
import { existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Tool } from "./tools.ts";

const TIMEOUT_SECONDS = 60;

/** Runs an installed tool, without a shell. Resolves to its complaint if it fails. */
export function runTool(
  tool: Tool,
  location: string,
  args: string[],
  options: { cwd: string; env?: Record<string, string> },
): Promise<string | undefined> {
  const [command, ...before] = commandFor(tool, location);
  const { FORCE_COLOR: _, ...inherited } = process.env;
  const settings = {
    cwd: options.cwd,
    env: { ...inherited, NO_COLOR: "1", ...options.env },
    timeout: TIMEOUT_SECONDS * 1000,
    maxBuffer: 2 ** 26,
  };
  return new Promise((resolve, reject) => {
    const child = execFile(command, [...before, ...args], settings, (error, stdout, stderr) => {
      if (!error) resolve(undefined);
      // What a killed tool leaves behind may be half written.
      else if (error.killed) reject(new Error(`no answer in ${TIMEOUT_SECONDS} seconds`));
      else if (error.signal) reject(new Error(`it was stopped by ${error.signal}`));
      else resolve(stderr.trim() || stdout.trim() || `it ended with ${error.code}`);
    });
    child.stdin?.end();
  });
}

function commandFor(tool: Tool, location: string): [string, ...string[]] {
  if (!statSync(location).isDirectory()) return [location];
  const native = join(location, tool.command + (process.platform === "win32" ? ".exe" : ""));
  if (existsSync(native)) return [native];

  const manifest = readFileSync(join(location, "package.json"), "utf8");
  const { bin }: { bin?: string | Record<string, string> } = JSON.parse(manifest);
  const script = typeof bin === "string" ? bin : bin?.[tool.command];
  if (!script) throw new Error(`${location} has no ${tool.command} command`);
  const permissions = "Deno" in globalThis ? ["run", "--allow-all"] : [];
  return [process.execPath, ...permissions, join(location, script)];
}
