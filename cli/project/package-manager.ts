import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { detect, getUserAgent } from "package-manager-detector/detect";
import { parseJsonObject } from "./json.ts";
import type { Runtime } from "./runtime.ts";

export interface PackageManager {
  name: string;
  /** Installs what package.json lists. `add <name>` would rewrite that file in its own style. */
  installArgs: string[];
  /** The command that runs a script, such as "npm run". */
  run: string;
}

export async function detectPackageManager(dir: string, runtime: Runtime): Promise<PackageManager> {
  const detected = await detect({
    cwd: dir,
    packageJsonParser: (_text, path) => parseJsonObject(readFileSync(path), path),
  });
  const fallback = runtime === "node" ? (getUserAgent()?.split("@")[0] ?? "npm") : runtime;
  const name = detected?.name ?? fallback;

  const installArgs = ["install"];
  if (name === "pnpm") {
    // In CI, pnpm otherwise refuses to add the new packages to its lockfile.
    installArgs.push("--no-frozen-lockfile");
    if (existsSync(join(dir, "pnpm-workspace.yaml"))) installArgs.push("-w");
  }
  return { name, installArgs, run: name === "deno" ? "deno task" : `${name} run` };
}
