import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isListening } from "../../support/services.ts";

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

export async function until(what, condition) {
  const deadline = Date.now() + 60_000;
  while (!(await condition())) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting until ${what}`);
    await sleep(25);
  }
}

export function scratchFolder(t) {
  const folder = mkdtempSync(join(tmpdir(), "raven-security-"));
  t.after(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Starts a process, waits until it listens on `port`, and kills it when the test ends. */
export async function start(t, port, command, args, options = {}) {
  const child = spawn(command, args, { ...options, stdio: ["ignore", "pipe", "pipe"] });
  const exited = once(child, "exit");
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  const kill = () => {
    child.kill("SIGKILL");
    return exited;
  };
  t.after(kill);
  await until(`${command} listens`, () => {
    if (child.exitCode !== null) throw new Error(`${command} exited:\n${output}`);
    return isListening(port);
  });
  return { kill, signal: (name) => child.kill(name), output: () => output };
}
