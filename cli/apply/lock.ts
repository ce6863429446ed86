// Each contender writes a file named after its process, then looks for others, and backs off if
// it sees a live one. No name is shared, so clearing a dead process's file is never a race.
import { mkdirSync, readdirSync, rmSync, unlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CliError, isSystemError, toFailure } from "../errors.ts";
import { withProgress } from "../output/terminal.ts";
import { nearestExisting, portablePath, readIfPresent } from "../project/files.ts";
import { pruneFolders, recover } from "./apply.ts";
import { LOCAL } from "./journal.ts";

const PATIENCE_MS = 30_000;

/** Runs `work` while no other command writes to the project, after recovering from any kill. */
export async function withLock<T>(dir: string, work: () => Promise<T>): Promise<T> {
  const name = `lock-${process.pid}-${startTimeOf(process.pid) ?? ""}`;
  // `init` may be making the project's folder too, and a refusal leaves nothing behind.
  const existing = nearestExisting(dir);
  const release = (): void => {
    try {
      unlinkSync(join(dir, LOCAL, name));
    } catch {
      // Never taken, or gone with the project; the next command would clear it anyway.
    }
    pruneFolders(existing, portablePath(existing, join(dir, LOCAL, name)));
  };
  process.once("exit", release);
  try {
    if (tryLock(dir, name) !== undefined) {
      await withProgress("Waiting for another raven command", () => waitForLock(dir, name));
    }
    recover(dir);
    return await work();
  } finally {
    process.off("exit", release);
    release();
  }
}

async function waitForLock(dir: string, name: string): Promise<void> {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, 10 + Math.random() * 90));
    const holder = tryLock(dir, name);
    if (holder === undefined) return;
    if (Date.now() > deadline) {
      const message = `Another raven command (process ${holder}) is working on this project.`;
      throw new CliError("locked", message, "Let it finish, or stop it, then try again.");
    }
  }
}

/** Takes the lock, or gives the id of the process in the way. */
function tryLock(dir: string, name: string): number | undefined {
  const folder = join(dir, LOCAL);
  try {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, name), "");
  } catch (error) {
    // A command that just finished removed the empty folder between those two steps.
    if (isSystemError(error) && error.code === "ENOENT" && error.syscall === "open")
      return tryLock(dir, name);
    throw toFailure(error, folder);
  }
  for (const other of readdirSync(folder)) {
    const [, pid, startTime] = /^lock-(\d+)-(\d*)$/.exec(other) ?? [];
    if (!pid || other === name) continue;
    const isLive = isRunning(Number(pid), startTime);
    rmSync(join(folder, isLive ? name : other), { force: true });
    if (isLive) return Number(pid);
  }
  return undefined;
}

function isRunning(pid: number, startTime: string | undefined): boolean {
  if (startTime) return startTimeOf(pid) === startTime;
  try {
    return pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return isSystemError(error) && error.code === "EPERM";
  }
}

/** On Linux, tells a process from a later one with its id, as containers hand out, and from a zombie. */
function startTimeOf(pid: number): string | undefined {
  try {
    const stat = String(readIfPresent(`/proc/${pid}/stat`) ?? "");
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return fields[0] === "Z" ? undefined : fields[19];
  } catch {
    return undefined;
  }
}
