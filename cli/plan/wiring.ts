// Makes `#raven/core` resolve, for the runtime and for the type checker.
import { dirname, join } from "node:path";
import { CliError } from "../errors.ts";
import { warn } from "../output/terminal.ts";
import { leavesFolder, portablePath } from "../project/files.ts";
import { objectOr, stringsOf, toJsonFile } from "../project/json.ts";
import type { Layout } from "../project/layout.ts";
import type { Tsconfig } from "../project/tsconfig.ts";
import { ensureManifest, PACKAGE_FILE } from "./packages.ts";
import type { Planner } from "./plan.ts";

const IMPORTS = "#raven/*";
const ALIAS = "@raven.js/*";

export function planWiring(planner: Planner, { configs, build }: Layout, alias: boolean): void {
  const { draft, project } = planner;
  const { root } = project.settings;

  const target = build ? compiledEntry(project.dir, root, build) : `./${root}/*/index.ts`;
  const current = objectOr(ensureManifest(planner)["imports"])[IMPORTS];
  if (current === undefined) draft.setJson(PACKAGE_FILE, ["imports", IMPORTS], target);
  else if (current !== target && project.records.size === 0) {
    warn(
      `${PACKAGE_FILE} already maps "${IMPORTS}", so it was left alone. Raven's is "${target}".`,
    );
  }

  // `imports` alone would send tsx and Bun to stale output, and old resolution modes nowhere.
  const needsPaths = build !== undefined || (configs && ignoresImports(configs.main));
  const patterns = [...(needsPaths ? [IMPORTS] : []), ...(alias ? [ALIAS] : [])];
  if (patterns.length === 0) return;
  if (!configs) {
    addPathsToNewTsconfig(planner, patterns);
    return;
  }

  const { top, main } = configs;
  addPaths(planner, top, patterns);
  const inherits = main.parents.includes(top.file) && main.pathsFrom === top.pathsFrom;
  if (main !== top && !inherits) addPaths(planner, main, patterns);
}

function compiledEntry(dir: string, root: string, build: NonNullable<Layout["build"]>): string {
  const inSource = portablePath(build.rootDir, join(dir, root));
  if (leavesFolder(inSource)) {
    const rootDir = portablePath(dir, build.rootDir);
    const message = `tsc compiles only ${rootDir}/, so it could not build modules in ${root}/.`;
    throw new CliError("usage", message, `Choose a folder inside it: \`--root ${rootDir}/raven\`.`);
  }
  const output = portablePath(dir, join(build.outDir, inSource));
  if (!leavesFolder(output)) return `./${output}/*/index.js`;
  warn(
    `"imports" can't point outside the project, where tsc's outDir is. It points at the source.`,
  );
  return `./${root}/*/index.ts`;
}

function ignoresImports({ options }: Tsconfig): boolean {
  const { moduleResolution, module } = options;
  if (moduleResolution) return /^(node|node10|classic)$/i.test(String(moduleResolution));
  return module !== undefined && !/^(node\w+|preserve)$/i.test(String(module));
}

function addPaths({ draft, project }: Planner, config: Tsconfig, patterns: string[]): void {
  const { baseUrl, paths } = config.options;
  const missing = patterns.filter((pattern) => !(pattern in objectOr(paths)));
  if (missing.length === 0) return;

  const baseOf = (file: string): string => (typeof baseUrl === "string" ? baseUrl : dirname(file));
  const set = (pattern: string, targets: string[]): void => {
    const relative = targets.map((target) => portablePath(baseOf(config.file), target));
    const value = relative.map((path) => (leavesFolder(path) ? path : `./${path}`));
    draft.setJson(
      portablePath(project.dir, config.file),
      ["compilerOptions", "paths", pattern],
      value,
    );
  };

  // `paths` replaces what the config inherits, so the inherited entries have to come along.
  const { pathsFrom } = config;
  if (pathsFrom && pathsFrom !== config.file) {
    const absolute = (path: string): string =>
      path.startsWith("${")
        ? path.replace(/^\$\{\w+\}/, dirname(config.file))
        : join(baseOf(pathsFrom), path);
    for (const [pattern, targets] of Object.entries(objectOr(paths))) {
      set(pattern, stringsOf(targets).map(absolute));
    }
  }
  for (const pattern of missing)
    set(pattern, [join(project.dir, project.settings.root, "*/index.ts")]);
}

function addPathsToNewTsconfig(planner: Planner, patterns: string[]): void {
  const { draft, project } = planner;
  const file = "tsconfig.json";
  const compilerOptions = { module: "Preserve", allowImportingTsExtensions: true, noEmit: true };
  if (!draft.read(file)) planner.compose(file, toJsonFile({ compilerOptions }));
  for (const pattern of patterns) {
    draft.setJson(
      file,
      ["compilerOptions", "paths", pattern],
      [`./${project.settings.root}/*/index.ts`],
    );
  }
}
