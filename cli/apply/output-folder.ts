import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** Writes a built registry, and deletes nothing: the folder may hold other things. */
export function writeOutputFolder(dir: string, files: Map<string, Buffer>): void {
  // The index goes last, so that a folder that is being served never lists a file it lacks.
  const isIndex = (path: string): number => Number(path === "registry.json");
  for (const [path, content] of [...files].sort(([a], [b]) => isIndex(a) - isIndex(b))) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), content);
  }
}
