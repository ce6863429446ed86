// The executable. Compiling the bundle takes longer than most commands do, so it is run with the
// bytecode that the build saved. Another version of V8 rejects that, and compiles as usual.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";

const filename = join(__dirname, "cli.js");
const cache = join(__dirname, "cli.cache");
const hasBytecode = !process.versions["bun"] && !process.versions["deno"] && existsSync(cache);

/** Exported for the build, which saves its bytecode after running a few commands. */
export const script = new Script(readFileSync(filename, "utf8"), {
  filename,
  cachedData: hasBytecode ? readFileSync(cache) : undefined,
});

script.runInThisContext()(require, __dirname);
