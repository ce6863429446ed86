// All or nothing, in four steps: stage every new file, write the journal, rename the files into
// place, retire the journal. A journal that is still there marks a command to roll back.
import {
  chmodSync,
  copyFileSync,
  mkdirSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
  unlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { CliError, isSystemError, toFailure } from "../errors.ts";
import { warn } from "../output/terminal.ts";
import { list } from "../output/words.ts";
import type { Change } from "../plan/draft.ts";
import { modeOf, readIfPresent, sameBytes } from "../project/files.ts";
import { ancestorsOf, checkTargets } from "./check.ts";
import { JOURNAL, type Journal, LOCAL, readJournal, UNDO, writeJournal } from "./journal.ts";

const STAGING = `${LOCAL}/staging`;

/** Applies the changes. The caller holds the lock. */
export function apply(dir: string, journal: Journal): void {
  const { command, changes } = journal;
  if (changes.length === 0) return;
  refuseIfStale(dir, changes);
  for (const change of changes) if (!change.after) change.mode = modeOf(join(dir, change.path));
  try {
    replaceFiles(dir, changes, () => writeJournal(dir, JOURNAL, journal));
    if (command === "init") unlinkSync(join(dir, JOURNAL));
    else renameSync(join(dir, JOURNAL), join(dir, UNDO));
  } catch (error) {
    rollBack(dir);
    throw error;
  }
  if (command === "undo") rmSync(join(dir, UNDO));
}

/** Rolls back a command that was killed part-way, and says so. The caller holds the lock. */
export function recover(dir: string): void {
  const command = rollBack(dir);
  if (command)
    warn(`An interrupted \`raven ${command}\` was rolled back. Run it again if you still want it.`);
}

function rollBack(dir: string): string | undefined {
  clearStaging(dir);
  const journal = readJournal(dir, JOURNAL);
  if (!journal) return undefined;

  const reverts: Change[] = [];
  for (const { path, before, after, mode } of journal.changes) {
    const current = readIfPresent(join(dir, path));
    if (sameBytes(current, after)) reverts.push({ path, before: after, after: before, mode });
    else if (!sameBytes(current, before))
      warn(`${path} was edited since the interruption, and stays as it is.`);
  }
  checkTargets(dir, reverts);
  replaceFiles(dir, reverts);
  // A kill may have come between making a folder and filling it.
  for (const { path, before } of journal.changes) if (!before) pruneFolders(dir, path);
  unlinkSync(join(dir, JOURNAL));
  return journal.command;
}

/** An editor may have saved a file while the plan was made, or a prompt was open. */
function refuseIfStale(dir: string, changes: Change[]): void {
  // On a file system that ignores case, a renamed file also answers to its new name.
  const vacated = new Set(
    changes.filter(({ after }) => !after).map(({ path }) => path.toLowerCase()),
  );
  const stale = changes
    .filter(({ path, before }) => before || !vacated.has(path.toLowerCase()))
    .filter(({ path, before }) => !sameBytes(readIfPresent(join(dir, path)), before));
  if (stale.length === 0) return;
  const message = `${list(stale.map(({ path }) => path))} changed while Raven was working.`;
  throw new CliError("files_changed", message, "Nothing was written. Run the command again.");
}

/** Stages first, so that a full disk shows before any of the project's files is touched. */
function replaceFiles(dir: string, changes: Change[], onStaged?: () => void): void {
  const writes = changes.flatMap(({ after, ...change }, index) =>
    after ? [{ ...change, after, staged: join(dir, STAGING, String(index)) }] : [],
  );
  mkdirSync(join(dir, STAGING), { recursive: true });
  for (const { path, before, after, mode, staged } of writes) {
    naming(path, () => {
      writeFileSync(staged, after);
      const permissions = before ? modeOf(join(dir, path)) : mode;
      if (permissions !== undefined) chmodSync(staged, permissions);
    });
  }
  onStaged?.();

  for (const { path, after } of changes) {
    if (after) continue;
    naming(path, () => unlinkSync(join(dir, path)));
    pruneFolders(dir, path);
  }
  for (const { path, before, staged } of writes) {
    naming(path, () => {
      if (!before) mkdirSync(dirname(join(dir, path)), { recursive: true });
      moveInto(staged, join(dir, path));
    });
  }
  rmdirSync(join(dir, STAGING));
}

function moveInto(staged: string, target: string): void {
  try {
    renameSync(staged, target);
  } catch (error) {
    if (!isSystemError(error) || error.code !== "EXDEV") throw error;
    // The target is on another mount, and only a rename within that one is atomic.
    const neighbour = `${target}.raven-tmp`;
    try {
      copyFileSync(staged, neighbour);
      renameSync(neighbour, target);
    } finally {
      for (const leftover of [neighbour, staged]) rmSync(leftover, { force: true });
    }
  }
}

function clearStaging(dir: string): void {
  for (const path of [STAGING, `${LOCAL}/writing`]) {
    if (statSync(join(dir, path), { throwIfNoEntry: false }))
      rmSync(join(dir, path), { recursive: true });
  }
}

/** Removes the folders above a path for as long as they are empty. */
export function pruneFolders(dir: string, path: string): void {
  for (const folder of ancestorsOf(path).slice(0, -1)) {
    try {
      rmdirSync(join(dir, folder));
    } catch (error) {
      if (!isSystemError(error) || error.code !== "ENOENT") return;
    }
  }
}

/** Errors name the project's file, not its staged copy. */
function naming(path: string, step: () => void): void {
  try {
    step();
  } catch (error) {
    throw toFailure(error, path);
  }
}
