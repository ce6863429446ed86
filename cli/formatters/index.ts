import { type Detected, detect, findPasses } from "./detect.ts";
import type { Pass, Source } from "./tools.ts";

export interface Formatter {
  readonly name: string;
  /** The ways in which a project may run it, the likeliest first. */
  readonly passes: readonly Pass[];
  readonly leavesBraces: boolean;
  /**
   * Calls made together share one run of the tool. Never rejects: a file that is ignored,
   * unsupported or fails comes back as it is.
   */
  format(file: Source, pass: Pass): Promise<string>;
}

type Warn = (message: string) => void;

/**
 * The project's own formatter. Nothing is loaded or spawned until it is used, and only then does
 * `warn` hear that it fails or is not installed.
 */
export function findFormatter(
  projectDir: string,
  options: { runtime: "bun" | "node" | "deno"; warn: Warn },
): Formatter | undefined {
  const detected = detect(projectDir, options.runtime === "deno");
  return detected && createFormatter(detected, options.warn);
}

interface Request extends Source {
  pass: Pass;
  resolve(text: string): void;
}

function createFormatter({ tool, root, location }: Detected, warn: Warn): Formatter {
  const results = new Map<string, Promise<string>>();
  let waiting: Request[] = [];
  let isRunning = false;
  let hasWarned = false;

  function warnOnce(message: string): void {
    if (!hasWarned) warn(message);
    hasWarned = true;
  }

  async function run(batch: Request[], pass: Pass): Promise<string[]> {
    if (location === undefined) {
      warnOnce(
        `This project uses ${tool.name}, but it is not installed, so files are not formatted. Install it first.`,
      );
      return [];
    }
    const { texts, failure } = await tool
      .load()
      .then((adapter) => adapter.format(batch, { root, location }, pass))
      .catch((error) => ({
        texts: [],
        failure: error instanceof Error ? error.message : `${error}`,
      }));
    if (failure !== undefined)
      warnOnce(`${tool.name} failed, so some files may not be formatted: ${oneLine(failure)}`);
    return texts;
  }

  async function drain(): Promise<void> {
    isRunning = true;
    for (await nextTurn(); waiting[0]; await nextTurn()) {
      // Tools go by path, so each version of one file needs a run of its own.
      const { pass } = waiting[0];
      const paths = new Set<string>();
      const batch = new Set(
        waiting.filter(
          (file) => file.pass === pass && !paths.has(file.path) && paths.add(file.path),
        ),
      );
      waiting = waiting.filter((file) => !batch.has(file));
      const texts = await run([...batch], pass);
      // No formatter empties a file; one that does has crashed while writing it.
      for (const [at, file] of [...batch].entries()) file.resolve(texts[at] || file.text);
    }
    isRunning = false;
  }

  return {
    name: tool.name,
    passes: findPasses(tool, root),
    leavesBraces: tool.leavesBraces === true,
    format(file, pass) {
      const key = `${pass}\0${file.path}\0${file.text}`;
      const result =
        results.get(key) ??
        new Promise<string>((resolve) => waiting.push({ ...file, pass, resolve }));
      results.set(key, result);
      if (!isRunning) void drain();
      return result;
    },
  };
}

const nextTurn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

/** The start of a tool's complaint, without its colours, rules and excerpts of code. */
function oneLine(output: string): string {
  const lines = output
    .replace(/\p{Cc}\[[\d;]*m|[━×]|,-(?=\[)/gu, "")
    .split("\n")
    .map((line) => line.replace(/\p{Cc}/gu, " ").trim())
    .filter((line) => /[a-z]/i.test(line) && !/^>? *\d+ *[|│]/.test(line));
  return lines.slice(0, 2).join(" ").slice(0, 300);
}
