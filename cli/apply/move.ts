// Moves a staged file into place, atomically.
import { close, closeSync, copyFileSync, openSync, renameSync, rmSync, statfsSync } from "node:fs";
import { isSystemError } from "../errors.ts";

const EXT4 = 0xef53;
/** Descriptors are handed out lowest first, so a higher one means that closes are piling up. */
const MAX_DESCRIPTOR = 48;

export function moveInto(staged: string, target: string): void {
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

/**
 * The `moveInto` for targets in `dir` that exist. On ext4, a rename can spend most of its time
 * freeing the file that it replaces; holding that file open leaves the work to a background thread.
 * Elsewhere, as on Windows and network shares, an open file may refuse to be replaced.
 */
export function replacerFor(dir: string): typeof moveInto {
  if (process.platform !== "linux" || statfsSync(dir).type !== EXT4) return moveInto;
  return (staged, target) => {
    const replaced = openSync(target, "r");
    try {
      moveInto(staged, target);
    } finally {
      if (replaced > MAX_DESCRIPTOR) closeSync(replaced);
      else close(replaced, () => {});
    }
  };
}
