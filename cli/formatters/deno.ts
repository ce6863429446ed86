import { inMirror } from "./mirror.ts";
import { runTool } from "./run.ts";
import { type Adapter, deno } from "./tools.ts";

export const format: Adapter = (files, { root, location }) =>
  inMirror(files, { root, configs: deno.configs }, async (cwd) => {
    // Paths given as arguments would override `fmt.include` and .gitignore.
    const env = { DENO_NO_UPDATE_CHECK: "1" };
    const failure = await runTool(deno, location, ["fmt"], { cwd, env });
    if (failure === undefined || failure.includes("No target files found")) return undefined;
    // It lists the files that it did format before it comes to the error.
    return failure.slice(Math.max(0, failure.search(/^error/im)));
  });
