import { cpSync } from "node:fs";
import { cli, exits, run, tempDir } from "../../../test/support/cli.ts";

/** Reading these certificates can double the time that Node takes to start, and flatter a ratio. */
export const NO_EXTRA_CERTIFICATES = { NODE_EXTRA_CA_CERTS: undefined };

export function copyOf(project: string): string {
  const copy = tempDir();
  cpSync(project, copy, { recursive: true });
  return copy;
}

export function timeNode(cwd: string, args: string[], exitCode = 0) {
  const start = performance.now();
  const result = run(cwd, process.execPath, args, NO_EXTRA_CERTIFICATES);
  const milliseconds = performance.now() - start;
  return { milliseconds, stdout: exits(exitCode, result).stdout };
}

export const timeRaven = (cwd: string, args: string[], exitCode = 0) =>
  timeNode(cwd, [cli, ...args], exitCode);
