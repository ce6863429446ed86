import { isAbsolute, relative } from "node:path";
import { RegistryError } from "../errors.ts";
import { printable } from "../text.ts";

/** Collects what is wrong with an author's modules, so that one run shows all of it. */
export class Problems {
  readonly #lines = new Set<string>();

  add(file: string, line: number | undefined, problem: string): void {
    // Relative to the working directory, which is what terminals and editors can open.
    const near = relative(process.cwd(), file);
    const shown = near === "" || near.startsWith("..") || isAbsolute(near) ? file : near;
    this.#lines.add(printable(`${shown}${line ? `:${line}` : ""}: ${problem}`));
  }

  throwIfAny(): void {
    const { size } = this.#lines;
    if (size === 0) return;
    const heading = `The registry was not built, because of ${size} problem${size === 1 ? "" : "s"}:`;
    const message = [heading, ...this.#lines].join("\n  ");
    throw new RegistryError("build_failed", message, "Correct these, and run `raven build` again.");
  }
}
