import { resolve } from "node:path";
import { parseAddress } from "./address.ts";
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
  if (address.kind === "path") return openPath(resolve(options.baseDir, address.path));
  throw new Error(`${address.kind} sources are not written yet`);
}
