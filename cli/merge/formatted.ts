// What the project's formatter adds to a merge: the base and upstream in the user's own style.
import type { Formatter } from "../formatters/index.ts";
import type { Pass } from "../formatters/tools.ts";
import { diffLines } from "./diff.ts";
import { mergeVersions, type Versions } from "./merge.ts";
import { countConflicts, joinsLines, type Merge } from "./regions.ts";
import { sameSkeleton } from "./skeleton.ts";
import { joinLines, sameLines, splitLines } from "./text.ts";

export type Style = (lines: string[]) => Promise<string[]>;

export interface Outcome {
  conflicts: number;
  /** A preferred side had a conflict to settle. */
  isSettled?: boolean;
  /** The user's copy turned out to hold no edit. */
  wasUnedited?: boolean;
}

export type Finished = Outcome & { lines: string[] };

const asWritten: Style = async (lines) => lines;

function styleOf(formatter: Formatter, path: string, pass: Pass): Style {
  return async (lines) => {
    // The formatter would only fail, and its warning would blame the wrong thing.
    if (!/\.md$/i.test(path) && lines.some((line) => line.startsWith("<<<<<<< "))) return lines;
    return splitLines(await formatter.format({ path, text: joinLines(lines) }, pass));
  };
}

/**
 * `nearest` is the style that brings the base closest to the user's copy, which may be none: not
 * every copy has been through the formatter. `clean` is one that the copy is wholly in, if any.
 */
async function chooseStyle(formatter: Formatter, path: string, base: string[], local: string[]) {
  const distance = (lines: string[]): number =>
    diffLines(lines, local).reduce((sum, hunk) => sum + hunk.aEnd - hunk.aStart, 0);
  const candidates = await Promise.all(
    formatter.passes.map(async (pass) => {
      const style = styleOf(formatter, path, pass);
      const [lines, formatted] = await Promise.all([style(base), style(local)]);
      return { style, lines, isClean: sameLines(formatted, local), distance: distance(lines) };
    }),
  );
  if (!candidates.some(({ isClean }) => isClean)) {
    candidates.push({ style: asWritten, lines: base, isClean: false, distance: distance(base) });
  }
  candidates.sort((a, b) => a.distance - b.distance || Number(b.isClean) - Number(a.isClean));
  const [nearest = { style: asWritten, lines: base }] = candidates;
  return { nearest, clean: candidates.find(({ isClean }) => isClean)?.style };
}

/** Whether the formatter makes the two texts say the same. */
async function formatsAlike(style: Style, path: string, base: string[], local: string[]) {
  const [a, b] = await Promise.all([style(base), style(local)]);
  if (sameLines(a, b)) return true;
  if (!sameSkeleton(a, b)) return false;
  const { sameMeaning } = await import("./reformatted.ts");
  return sameMeaning(path, a, b);
}

/** The base in the user's style; or the user's own lines, if the formatter makes the two alike. */
export async function formatBase(
  formatter: Formatter,
  path: string,
  base: string[],
  local: string[],
): Promise<string[]> {
  if (await formatsAlike(styleOf(formatter, path, "tidy"), path, base, local)) return local;
  return (await chooseStyle(formatter, path, base, local)).nearest.lines;
}

/** Merges in the user's style, and has `finish` turn the merge into lines. */
export async function mergeFormatted(
  formatter: Formatter,
  versions: Versions,
  finish: (merge: Merge) => Finished,
): Promise<Finished> {
  const { path, base, local, upstream } = versions;
  const { clean, nearest } = await chooseStyle(formatter, path, base, local);
  const tidy = styleOf(formatter, path, "tidy");
  const wasUnedited = await formatsAlike(clean ?? tidy, path, base, local);
  // No edit to keep, and a style that the project has left behind.
  if (!clean && wasUnedited) return { lines: await tidy(upstream), conflicts: 0, wasUnedited };

  const styled = { ...versions, base: nearest.lines, upstream: await nearest.style(upstream) };
  let merge = await mergeVersions(styled);

  if (countConflicts(merge) > 0 && base.length > 0) {
    const { mergeAllFormatted, mergeBraced, mergeSorted, mergeUnwrapped } = await import(
      "./second-tries.ts"
    );
    if (!clean) {
      merge = (await mergeAllFormatted(tidy, versions)) ?? merge;
    } else {
      merge = await mergeSorted(clean, merge);
      const wasRewrapped = countConflicts(merge) > 0 && !sameLines(nearest.lines, base);
      if (wasRewrapped) merge = (await mergeUnwrapped(versions)) ?? merge;
      if (countConflicts(merge) > 0) merge = (await mergeBraced(styled)) ?? merge;
    }
  }
  if (clean && countConflicts(merge) === 0 && merge.regions.some(joinsLines)) {
    merge = (await import("./second-tries.ts")).keepLineBreaks(path, merge);
  }
  const finished = { ...finish(merge), wasUnedited };
  if (clean && finished.conflicts === 0) finished.lines = await clean(finished.lines);
  return finished;
}
