import { resolve } from "node:path";
import { parseAddress, redact } from "./address.ts";
import type { Registry } from "./format.ts";
import { openPath } from "./sources/folder.ts";

export interface OpenOptions {
  /** What a relative path starts from, and where git and npm look for the user's settings. */
  baseDir: string;
  /** Sent to an HTTP source's own origin, and to no other. */
  headers?: Record<string, string>;
  onProgress?(message: string): void;
}

/** Opens a registry, or a shadcn item as a registry of one module. */
export async function openRegistry(source: string, options: OpenOptions): Promise<Registry> {
  const address = parseAddress(source);
  // Remote sources are loaded on demand: a command on the bundled registry has no time for them.
  switch (address.kind) {
    case "path":
      return openPath(resolve(options.baseDir, address.path), options.baseDir);
    case "http":
      return (await import("./sources/http.ts")).openHttp(new URL(address.url), options);
    case "git":
      return (await import("./sources/git.ts")).openGit(address, redact(source), options);
    case "npm":
      return (await import("./sources/npm.ts")).openNpm(address, source, options);
  }
}
