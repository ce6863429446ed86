import { existsSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { findImports } from "../../registry/imports.ts";
import { decodeText } from "../../registry/text.ts";
import { walk } from "./files.ts";
import { type Project, placeOf } from "./project.ts";
import type { ModuleRecord } from "./records.ts";
import { SETTINGS_FILE } from "./settings.ts";
import { emitsTo, readTsconfigs } from "./tsconfig.ts";

const CODE = /\.[cm]?[jt]sx?$/;

/** Each place (`file:line`) outside `modules` that imports one of them. */
export function findImporters(project: Project, modules: ModuleRecord[]): string[] {
  const paths = new Set(
    modules.flatMap((module) => [...module.files.keys()].map((to) => placeOf(project, module, to))),
  );
  const stems = new Set([...paths].map((path) => path.replace(CODE, "")));
  const tsconfig = readTsconfigs(project.dir)?.main;
  const outDir = tsconfig && emitsTo(tsconfig);
  const isForeign = (folder: string): boolean =>
    /(^|\/)(\.|node_modules$)|^(dist|coverage)$/.test(folder) ||
    join(project.dir, folder) === outDir ||
    existsSync(join(project.dir, folder, SETTINGS_FILE));

  const places: string[] = [];
  for (const path of walk(project.dir, isForeign)) {
    if (!CODE.test(path) || paths.has(path)) continue;
    const { text } = decodeText(readFileSync(join(project.dir, path)));
    for (const { specifier, line } of findImports(text, path)) {
      const stem = resolveImport(project, path, specifier)?.replace(CODE, "");
      if (stem && (stems.has(stem) || stems.has(posix.join(stem, "index")))) {
        places.push(`${path}:${line}`);
      }
    }
  }
  return places;
}

function resolveImport(project: Project, from: string, specifier: string): string | undefined {
  if (specifier.startsWith(".")) return posix.join(posix.dirname(from), specifier);
  const module = /^(?:#raven|@raven\.js)\/(.+)/.exec(specifier)?.[1];
  return module && `${project.settings.root}/${module}`;
}
