import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import process from "node:process";
import { RavenError } from "#raven/core";

export function readViewer(file: string | undefined): Promise<Uint8Array> {
  return readFile(file ?? findViewer());
}

/** Looks from the app's entry file and its working folder: CommonJS has no `import.meta`. */
function findViewer(): string {
  let cause: unknown;
  for (const from of [process.argv[1], "package.json"]) {
    try {
      if (from) return createRequire(resolve(from)).resolve("rapidoc");
    } catch (error) {
      cause = error;
    }
  }
  throw new RavenError(
    "ERR_OPENAPI_VIEWER",
    "The docs page can't find its viewer. Install the rapidoc package, or set viewerFile.",
    { cause },
  );
}
