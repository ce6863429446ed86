// What the project's formatter adds to a merge: the base and upstream in the user's own style.
import type { Formatter } from "../formatters/index.ts";
import { diffLines } from "./diff.ts";
import { mergeVersions, type Versions } from "./merge.ts";
import { countConflicts, type Merge } from "./regions.ts";
import { joinLines, sameLines, splitLines } from "./text.ts";

export type Style = (lines: string[]) => Promise<string[]>;

const asWritten: Style = async (lines) => lines;

/** Each way to run the formatter on a file, the most thorough first. */
function stylesOf(formatter: Formatter, path: string): Style[] {
  return formatter.passes.map((pass) => async (lines) => {
    return splitLines(await formatter.format({ path, text: joinLines(lines) }, pass));
  });
}

/**
 * `clean` is the style that the user's copy is wholly in, if any. `nearest` brings the base closest
 * to it, which may be no style at all: not every copy has been through the formatter.
 */
async function chooseStyle(formatter: Formatter, path: string, base: string[], local: string[]) {
  const candidates: { style: Style; lines: string[] }[] = [];
  let clean: Style | undefined;
  for (const style of stylesOf(formatter, path)) {
    const [lines, formattedLocal] = await Promise.all([style(base), style(local)]);
    if (sameLines(formattedLocal, local)) {
      clean = style;
      candidates.unshift({ style, lines });
      break;
    }
    candidates.push({ style, lines });
  }
  if (!clean) candidates.push({ style: asWritten, lines: base });

  const distance = (lines: string[]): number =>
    diffLines(lines, local).reduce((sum, hunk) => sum + hunk.aEnd - hunk.aStart, 0);
  const nearest = candidates.reduce((a, b) => (distance(b.lines) < distance(a.lines) ? b : a));
  return { clean, nearest };
}

/** The base in the user's style; or the user's own lines, if the formatter makes the two alike. */
export async function formatBase(
  formatter: Formatter,
  path: string,
  base: string[],
  local: string[],
): Promise<string[]> {
  const { clean, nearest } = await chooseStyle(formatter, path, base, local);
  const [tidy = asWritten] = stylesOf(formatter, path);
  const [tidyBase, tidyLocal] = await Promise.all([tidy(base), tidy(local)]);
  if (sameLines(tidyBase, tidyLocal)) return local;
  if (clean && sameLines(tidyLocal, local)) return nearest.lines;
  const { sameMeaning } = await import("./reformatted.ts");
  return sameMeaning(path, tidyBase, tidyLocal) ? local : nearest.lines;
}

/** Merges in the user's style, and has `finish` turn the merge into lines. */
export async function mergeFormatted(
  formatter: Formatter,
  versions: Versions,
  finish: (merge: Merge) => { lines: string[]; conflicts: number },
): Promise<{ lines: string[]; conflicts: number }> {
  const { path, base, local, upstream } = versions;
  const { clean, nearest } = await chooseStyle(formatter, path, base, local);
  const styled = { ...versions, base: nearest.lines, upstream: await nearest.style(upstream) };
  let merge = await mergeVersions(styled);

  if (countConflicts(merge) > 0 && base.length > 0) {
    const { mergeAllFormatted, mergeSorted, mergeUnwrapped } = await import("./second-tries.ts");
    const [tidy = asWritten] = stylesOf(formatter, path);
    if (!clean) {
      merge = (await mergeAllFormatted(tidy, versions)) ?? merge;
    } else {
      merge = await mergeSorted(clean, merge);
      const wasRewrapped = countConflicts(merge) > 0 && !sameLines(nearest.lines, base);
      if (wasRewrapped) merge = (await mergeUnwrapped(versions)) ?? merge;
    }
  }
  const { lines, conflicts } = finish(merge);
  return { lines: clean && conflicts === 0 ? await clean(lines) : lines, conflicts };
}
