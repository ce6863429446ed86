// Read here, not by get-tsconfig: that takes only UTF-8, passes over syntax errors, and doesn't
// say which file an option came from, which an edit to inherited `paths` needs.
import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { warn } from "../output/terminal.ts";
import { isFolder, leavesFolder, portablePath, walk } from "./files.ts";
import { type JsonObject, objectOr, parseJsonObject, stringsOf } from "./json.ts";

/** A tsconfig with its `extends` folded in and its folders made absolute. */
export interface Tsconfig {
  file: string;
  options: JsonObject;
  /** The file that declares the `paths` in force. */
  pathsFrom: string | undefined;
  /** Every file that it extends, however indirectly. */
  parents: string[];
  /** `include` and `files` together; undefined when it takes everything. */
  inputs: string[] | undefined;
  references: string[];
}

/** tsconfig.json, and the config that it leaves the project's code to, which may be itself. */
export function readTsconfigs(dir: string): { top: Tsconfig; main: Tsconfig } | undefined {
  const file = join(dir, "tsconfig.json");
  if (!existsSync(file)) return undefined;
  const top = load(dir, file);

  const delegates = top.inputs?.length === 0 ? top.references : [];
  const candidates = [...delegates, join(dir, "tsconfig.build.json")]
    .filter((path) => existsSync(path) && dirname(path) === dir)
    .filter((path) => !/spec|test/.test(basename(path)))
    .map((path) => load(dir, path));
  const forSource = candidates.find((config) => sourceFolder(config) === join(dir, "src"));
  const fallback = delegates.length > 0 ? (forSource ?? candidates[0] ?? top) : top;
  return { top, main: [top, ...candidates].find(emitsTo) ?? fallback };
}

/** The folder that tsc writes JavaScript to, if it writes any to one. */
export function emitsTo({ options, inputs }: Tsconfig): string | undefined {
  const { outDir, noEmit, emitDeclarationOnly } = options;
  if (noEmit || emitDeclarationOnly || inputs?.length === 0) return undefined;
  return typeof outDir === "string" ? outDir : undefined;
}

/** The deepest folder that holds all of the config's code: what tsc infers as `rootDir`. */
export function sourceFolder(config: Tsconfig): string {
  const dir = dirname(config.file);
  const isOutside = (folder: string): boolean =>
    /(^|\/)(\.|node_modules$)/.test(folder) || join(dir, folder) === config.options["outDir"];
  const isCode = (path: string): boolean => !/\.d\.[cm]?ts$/.test(path);
  const inputs =
    config.inputs ??
    [...walk(dir, isOutside)]
      .filter((path) => /\.[cm]?tsx?$/.test(path))
      .map((to) => join(dir, to));
  const folders = inputs.filter(isCode).map(folderOfPattern);

  const holdsAll = (folder: string): boolean =>
    folders.every((other) => !leavesFolder(portablePath(folder, other)));
  let common = folders[0] ?? dir;
  while (!holdsAll(common) && common !== dirname(common)) common = dirname(common);
  return common;
}

function folderOfPattern(pattern: string): string {
  const segments = pattern.split(sep);
  const wild = segments.findIndex((segment) => /[*?]/.test(segment));
  if (wild !== -1) return segments.slice(0, wild).join(sep);
  return /\.\w+$/.test(pattern) && !isFolder(pattern) ? dirname(pattern) : pattern;
}

function load(projectDir: string, file: string, children: string[] = []): Tsconfig {
  const json = parseJsonObject(readFileSync(file), portablePath(projectDir, file));
  const leafDir = dirname(children[0] ?? file);
  const absolute = (path: string): string =>
    resolve(dirname(file), path.replaceAll("\\", "/").replace(/^\$\{configDir\}/, leafDir));

  const parents = stringsOf([json["extends"]].flat()).flatMap((name) => {
    const parent = resolveExtends(name, file);
    if (!parent) {
      warn(`${basename(file)} extends "${name}", which was not found, so its options are unknown.`);
    }
    const chain = [...children, file];
    return parent && !chain.includes(parent) ? [load(projectDir, parent, chain)] : [];
  });

  const own = { ...objectOr(json["compilerOptions"]) };
  for (const key of ["rootDir", "outDir", "baseUrl"]) {
    const value = own[key];
    if (typeof value === "string") own[key] = absolute(value);
  }
  const ownInputs = [json["include"], json["files"]].filter(Array.isArray);
  const references = Array.isArray(json["references"]) ? json["references"] : [];
  return {
    file,
    options: Object.assign({}, ...parents.map((parent) => parent.options), own),
    pathsFrom: own["paths"] ? file : parents.findLast((parent) => parent.pathsFrom)?.pathsFrom,
    parents: parents.flatMap((parent) => [parent.file, ...parent.parents]),
    inputs:
      ownInputs.length > 0
        ? stringsOf(ownInputs.flat()).map(absolute)
        : parents.findLast((parent) => parent.inputs)?.inputs,
    references: stringsOf(references.map((reference) => objectOr(reference)["path"]))
      .map(absolute)
      .map((path) => (isFolder(path) ? join(path, "tsconfig.json") : path)),
  };
}

function resolveExtends(name: string, from: string): string | undefined {
  const specifier = name.replaceAll("\\", "/");
  for (const candidate of [specifier, `${specifier}.json`, `${specifier}/tsconfig.json`]) {
    try {
      const file = process.getBuiltinModule("node:module").createRequire(from).resolve(candidate);
      if (!/\.[cm]?js$/.test(file)) return file;
    } catch {
      // Not there under this spelling.
    }
  }
  return undefined;
}
