import { leavesFolder, portablePath } from "./files.ts";
import type { Runtime } from "./runtime.ts";
import { emitsTo, readTsconfigs, sourceFolder, type Tsconfig } from "./tsconfig.ts";

/** What the project's TypeScript set-up means for the copied code. */
export interface Layout {
  configs: { top: Tsconfig; main: Tsconfig } | undefined;
  /** Set where tsc compiles the project. */
  build: { rootDir: string; outDir: string } | undefined;
  defaultRoot: string;
  importExtension: "ts" | "js";
}

export function detectLayout(dir: string, runtime: Runtime): Layout {
  const configs = readTsconfigs(dir);
  const plain: Layout = { configs, build: undefined, defaultRoot: "raven", importExtension: "ts" };
  if (!configs || runtime === "deno") return plain;

  const { options } = configs.main;
  const outDir = emitsTo(configs.main);
  const allowsTs =
    options["rewriteRelativeImportExtensions"] ||
    (options["allowImportingTsExtensions"] && !outDir);
  const importExtension = allowsTs ? "ts" : "js";
  // A composite project has to list every file that it imports.
  if (!outDir && !options["composite"]) return { ...plain, importExtension };

  const declared = typeof options["rootDir"] === "string" ? options["rootDir"] : undefined;
  const source = declared && !options["composite"] ? declared : sourceFolder(configs.main);
  const rootDir = declared ?? (options["composite"] ? dir : source);
  const folder = portablePath(dir, source);
  const defaultRoot = folder === "" || leavesFolder(folder) ? "raven" : `${folder}/raven`;
  return { configs, build: outDir ? { rootDir, outDir } : undefined, defaultRoot, importExtension };
}
