import { cli, exits, run } from "../../../test/support/cli.ts";

export function timeNode(cwd: string, args: string[], exitCode = 0) {
  const start = performance.now();
  const result = run(cwd, process.execPath, args);
  const milliseconds = performance.now() - start;
  return { milliseconds, stdout: exits(exitCode, result).stdout };
}

export const timeRaven = (cwd: string, args: string[], exitCode = 0) =>
  timeNode(cwd, [cli, ...args], exitCode);
