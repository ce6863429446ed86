// What the project's formatter adds to a merge: the base and upstream in the user's own style.
import type { Formatter } from "../formatters/index.ts";
import { diffLines } from "./diff.ts";
import { mergeVersions, type Versions } from "./merge.ts";
import { countConflicts, type Merge, render } from "./regions.ts";
import { joinLines, sameLines, splitLines } from "./text.ts";

type Style = (lines: string[]) => Promise<string[]>;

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
  const merge = await mergeVersions(styled);

  const [tidy = asWritten] = stylesOf(formatter, path);
  const rescued = countConflicts(merge) > 0 && (await mergeAllFormatted(tidy, versions));
  const { lines, conflicts } = rescued ? { lines: rescued, conflicts: 0 } : finish(merge);
  return { lines: clean && conflicts === 0 ? await clean(lines) : lines, conflicts };
}

/**
 * A copy that isn't formatter-clean can differ in ways that only the formatter knows to be nothing.
 * So this merges with all three formatted, then carries just that change over to the user's lines.
 */
async function mergeAllFormatted(style: Style, { path, base, local, upstream }: Versions) {
  const tidyLocal = await style(local);
  if (sameLines(tidyLocal, local)) return undefined;
  const [tidyBase, tidyUpstream] = await Promise.all([style(base), style(upstream)]);
  const merge = await mergeVersions({
    path,
    base: tidyBase,
    local: tidyLocal,
    upstream: tidyUpstream,
  });
  if (countConflicts(merge) > 0) return undefined;

  const merged = render(merge, "ours").lines;
  const carried = await mergeVersions({ path, base: tidyLocal, local, upstream: merged });
  const { lines } = render(carried, "theirs");
  const [wanted, got] = await Promise.all([style(merged), style(lines)]);
  const { sameMeaning } = await import("./reformatted.ts");
  return sameMeaning(path, wanted, got) ? lines : merged;
}
