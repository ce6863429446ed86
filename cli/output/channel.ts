import { fstatSync, statSync, writeSync } from "node:fs";
import type { Colors } from "picocolors/types.js";
import { isSystemError } from "../errors.ts";

type Palette = Pick<
  Colors,
  "isColorSupported" | "bold" | "dim" | "red" | "green" | "yellow" | "cyan"
>;

/**
 * Standard output or standard error. Node's stream for it is used only on a terminal, because
 * loading that takes longer than most commands do.
 */
export class Channel {
  readonly isTerminal: boolean;
  /** Plain until `enableColor`, since picocolors loads Node's stream too. */
  readonly color: Palette = {
    isColorSupported: false,
    bold: String,
    dim: String,
    red: String,
    green: String,
    yellow: String,
    cyan: String,
  };
  readonly #fd: 1 | 2;

  constructor(fd: 1 | 2) {
    this.#fd = fd;
    const stats = fstatSync(fd);
    const nullDevice = (): number | undefined =>
      statSync("/dev/null", { throwIfNoEntry: false })?.rdev;
    this.isTerminal =
      stats.isCharacterDevice() && stats.rdev !== nullDevice() && this.stream.isTTY === true;
  }

  get stream(): NodeJS.WriteStream {
    return this.#fd === 1 ? process.stdout : process.stderr;
  }

  /** Unlike picocolors' own guess, this leaves a pipe in CI plain: colour would spoil a patch. */
  async enableColor(): Promise<void> {
    const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
    const wanted = FORCE_COLOR
      ? !/^(0|false)$/.test(FORCE_COLOR)
      : this.isTerminal && TERM !== "dumb";
    if (NO_COLOR || !wanted) return;
    const { default: picocolors } = await import("picocolors");
    Object.assign(this.color, picocolors.createColors(true));
  }

  write(text: string): void {
    if (this.isTerminal) {
      this.stream.write(text);
      return;
    }
    const bytes = Buffer.from(text);
    for (let written = 0; written < bytes.length; ) {
      try {
        written += writeSync(this.#fd, bytes, written);
      } catch (error) {
        const code = isSystemError(error) ? error.code : undefined;
        // `raven diff | head` closes the pipe early, which is no error.
        if (code === "EPIPE") return;
        if (code !== "EAGAIN") throw error;
        // The pipe is full, and whoever shares it has made it non-blocking.
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
      }
    }
  }
}

export const stdout = new Channel(1);
export const stderr = new Channel(2);
