// Runs the user's own git or npm, so that their logins, proxies and mirrors apply.
import type { ChildProcess } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { x } from "tinyexec";
import { RegistryError, systemCode } from "../errors.ts";
import { printable } from "../text.ts";

export interface ToolOptions {
  cwd: string;
  env?: NodeJS.ProcessEnv;
  input?: string;
  /** How long the tool may print nothing, in milliseconds. */
  patience: number;
  /** Sees what the tool prints on stderr. Throws to stop it. */
  onStatus?(text: string): void;
}

export interface ToolResult {
  ok: boolean;
  stdout: Buffer;
  /** Safe to print. */
  stderr: string;
}

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/** Without a terminal of its own, neither a tool nor its ssh can stop to ask a question. */
const detached = process.platform !== "win32";

/** Runs `cleanUp` after `work`, and also if the process ends first. */
async function guarded<T>(work: () => Promise<T>, cleanUp: () => void): Promise<T> {
  function finish(): void {
    for (const signal of SIGNALS) process.off(signal, interrupted);
    process.off("exit", finish);
    cleanUp();
  }
  function interrupted(signal: NodeJS.Signals): void {
    finish();
    if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
  }
  // First in line, so that a tool is stopped before its folder is removed.
  for (const signal of SIGNALS) process.prependListener(signal, interrupted);
  process.prependListener("exit", finish);
  return work().finally(finish);
}

export function inTemporaryFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), "raven-"));
  return guarded(
    () => work(folder),
    () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }),
  );
}

export function runTool(
  tool: string,
  args: string[],
  label: string,
  options: ToolOptions,
): Promise<ToolResult> {
  const { cwd, env = {}, patience } = options;
  // tinyexec, since npm on Windows is a batch file whose arguments need escaping.
  const child = x(tool, args, { nodePath: false, nodeOptions: { cwd, env, detached } }).process;
  let timer: NodeJS.Timeout | undefined;

  const finished = new Promise<ToolResult>((resolve, reject) => {
    const fail = (reason: string, hint: string) =>
      reject(
        new RegistryError("registry_unreachable", `Could not fetch ${label}: ${reason}.`, hint),
      );
    timer = setTimeout(() => {
      const reason = `${tool} timed out, stalled for ${patience / 1000} s`;
      fail(reason, "Try again, or raise RAVEN_TIMEOUT (in milliseconds).");
    }, patience);

    const stdout: Buffer[] = [];
    let stderr = "";
    child?.stdout?.on("data", (chunk: Buffer) => {
      timer?.refresh();
      stdout.push(chunk);
    });
    child?.stderr?.setEncoding("utf8").on("data", (text: string) => {
      timer?.refresh();
      stderr = (stderr + text).slice(-8192);
      try {
        options.onStatus?.(text);
      } catch (error) {
        reject(error);
      }
    });
    // A tool that fails early closes its input; its exit code tells why.
    child?.stdin?.on("error", () => {}).end(options.input);
    child?.on("error", (error) => {
      fail(
        `${tool} could not be started (${systemCode(error)})`,
        `Install ${tool}, and put it on the PATH.`,
      );
    });
    child?.on("close", (status) => {
      resolve({ ok: status === 0, stdout: Buffer.concat(stdout), stderr: withoutSecrets(stderr) });
    });
  });

  return guarded(
    () => finished,
    () => {
      clearTimeout(timer);
      if (child) stop(child);
    },
  );
}

/** Stops a tool that is still running, with the helpers that it started. */
function stop(child: ChildProcess): void {
  if (child.pid === undefined || child.exitCode !== null || child.signalCode !== null) return;
  try {
    process.kill(detached ? -child.pid : child.pid, "SIGKILL");
  } catch {
    // It ended by itself just now.
  }
}

function withoutSecrets(output: string): string {
  return printable(output.replaceAll("\r", "\n"))
    .replace(/:\/\/[^\s/]*@/g, "://")
    .replace(/(:\/\/[^\s?]*)\?[^\s']*/g, "$1");
}
