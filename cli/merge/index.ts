// Merging and comparing whole files, seeing through formatting. Nothing here writes to the project.
import type { Formatter } from "../formatters/index.ts";
import { diffLines } from "./diff.ts";
import { type Finished, formatBase, mergeFormatted, type Outcome } from "./formatted.ts";
import type { Labels } from "./markers.ts";
import { mergeVersions } from "./merge.ts";
import { countConflicts, type Merge, render, type Side } from "./regions.ts";
import { looksReformatted, sameSkeleton } from "./skeleton.ts";
import { canEncode, decode, encode, sameLines } from "./text.ts";

export { similarity } from "./similarity.ts";

interface Copy {
  /** Absolute. The file and its folder need not exist. */
  path: string;
  base: Buffer;
  local: Buffer;
}

interface Installed extends Copy {
  /** Whether these are the bytes that Raven wrote to the file. */
  wasWritten?: (content: Buffer) => boolean;
}

interface Update extends Copy {
  upstream: Buffer;
  labels: Labels;
}

interface Edits {
  edited: boolean;
  /** The base in the user's style, so that a line diff from it shows only real edits. */
  original: Buffer;
}

interface MergeOptions {
  formatter?: Formatter | undefined;
  /** Settles conflicting hunks, and no others. */
  prefer?: Side | undefined;
}

type Merged = ({ content: Buffer } & Outcome) | { unmergeable: "binary" | "encoding" };

/** New files in the project's style. Binary, ignored and unsupported ones come back as they are. */
export function restyle(
  files: { path: string; content: Buffer }[],
  formatter?: Formatter,
): Promise<Buffer[]> {
  return Promise.all(files.map(({ path, content }) => restyleFile(path, content, formatter)));
}

/** Whether the user edited each file, formatting aside. */
export function findEdits(files: Installed[], formatter?: Formatter): Promise<Edits[]> {
  return each(files, formatter, (file) => findFileEdits(file, formatter));
}

/** Takes the change from base to upstream into each local file, in the user's style. */
export function mergeFiles(files: Update[], options: MergeOptions): Promise<Merged[]> {
  return each(files, options.formatter, (file) => mergeFile(file, options));
}

/** Files go together where they can share a run of the formatter, and else in turn, to spare memory. */
async function each<File, Result>(
  files: File[],
  formatter: Formatter | undefined,
  work: (file: File) => Promise<Result>,
): Promise<Result[]> {
  if (formatter) return Promise.all(files.map(work));
  const results: Result[] = [];
  for (const file of files) results.push(await work(file));
  return results;
}

async function restyleFile(path: string, content: Buffer, formatter: Formatter | undefined) {
  if (!formatter || decode(content)?.encoding !== "utf8") return content;
  return Buffer.from(await formatter.format({ path, text: content.toString() }, "tidy"));
}

async function findFileEdits(file: Installed, formatter: Formatter | undefined): Promise<Edits> {
  const unedited = { edited: false, original: file.local };
  if (file.base.equals(file.local)) return unedited;
  const [base, local] = [decode(file.base), decode(file.local)];
  if (!base || !local) return { edited: true, original: file.base };
  if (sameLines(base.lines, local.lines)) return unedited;

  let lines = formatter
    ? await formatBase(formatter, file.path, base.lines, local.lines)
    : base.lines;
  if (
    looksReformatted(lines, local.lines, diffLines(lines, local.lines)) ||
    (lines !== local.lines && sameSkeleton(lines, local.lines))
  ) {
    const { withoutEdits } = await import("./reformatted.ts");
    lines = withoutEdits(file.path, lines, local.lines);
  }
  if (sameLines(lines, local.lines)) return unedited;
  if (formatter?.leavesBraces) {
    const { sameButForBraces } = await import("./braces.ts");
    // Under the settings that wrote the file, new braces can only be the user's.
    const isRestyled = !file.wasWritten?.(await restyleFile(file.path, file.base, formatter));
    if (isRestyled && sameButForBraces(file.path, lines, local.lines)) return unedited;
  }
  const encoding = canEncode(lines, local, base, base) ? local.encoding : "utf8";
  return { edited: true, original: encode(lines, { ...local, encoding }) };
}

async function mergeFile(file: Update, { formatter, prefer }: MergeOptions): Promise<Merged> {
  const { path } = file;
  if (file.upstream.equals(file.base) || file.upstream.equals(file.local)) {
    return { content: file.local, conflicts: 0 };
  }
  if (file.local.equals(file.base)) {
    return { content: await restyleFile(path, file.upstream, formatter), conflicts: 0 };
  }
  const [base, local, upstream] = [decode(file.base), decode(file.local), decode(file.upstream)];
  if (!base || !local || !upstream) return { unmergeable: "binary" };

  const versions = { path, base: base.lines, local: local.lines, upstream: upstream.lines };
  const finish = (merge: Merge): Finished => ({
    ...render(merge, prefer ?? file.labels),
    isSettled: prefer !== undefined && countConflicts(merge) > 0,
    wasUnedited: sameLines(base.lines, local.lines),
  });
  const { lines, ...outcome } = formatter
    ? await mergeFormatted(formatter, versions, finish)
    : finish(await mergeVersions(versions));
  if (!canEncode(lines, local, base, upstream)) return { unmergeable: "encoding" };

  // The final newline is upstream's to change, unless the user or their formatter has a view.
  const follows = local.finalNewline === base.finalNewline && base.lines.length > 0 && !formatter;
  const { finalNewline } = follows ? upstream : local;
  return { content: encode(lines, { ...local, finalNewline }), ...outcome };
}
