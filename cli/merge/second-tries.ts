// Conflicts and noise that a formatter causes, by joining, sorting or bracing lines, and ways to undo each.
import { sameButForBraces, unbrace } from "./braces.ts";
import { diffLines } from "./diff.ts";
import type { Style } from "./formatted.ts";
import { mergeVersions, type Versions } from "./merge.ts";
import { sameMeaning } from "./reformatted.ts";
import {
  countConflicts,
  joinsLines,
  type Merge,
  mergeLines,
  type Region,
  render,
} from "./regions.ts";
import { sameLines } from "./text.ts";

/** A merge with nothing left to decide. */
const settled = (lines: string[]): Merge => ({
  base: lines,
  ours: lines,
  theirs: lines,
  regions: [],
});

/**
 * A copy that isn't formatter-clean can differ in ways that only the formatter knows to be nothing.
 * So this merges with all three formatted, then carries just that change over to the user's lines.
 */
export async function mergeAllFormatted(
  style: Style,
  versions: Versions,
): Promise<Merge | undefined> {
  const { path } = versions;
  const [base, local, upstream] = await Promise.all([
    style(versions.base),
    style(versions.local),
    style(versions.upstream),
  ]);
  const merge = await mergeSorted(style, await mergeVersions({ path, base, local, upstream }));
  if (countConflicts(merge) > 0) return undefined;

  const wanted = await style(render(merge, "ours").lines);
  const carried = await mergeVersions({
    path,
    base: local,
    local: versions.local,
    upstream: wanted,
  });
  const { lines } = render(carried, "theirs");
  return settled(sameMeaning(path, wanted, await style(lines)) ? lines : wanted);
}

/**
 * A wider line can bring together edits that were lines apart upstream. This breaks the user's
 * conflicting lines where upstream breaks its own, and merges there; the formatter joins them again.
 */
export async function mergeUnwrapped(versions: Versions): Promise<Merge | undefined> {
  const { base, ours, regions } = await mergeVersions(versions);
  const local = replaceRegions(ours, regions, (region) =>
    region.take === "conflict"
      ? breakLike(base.slice(...region.base), ours.slice(...region.ours))
      : undefined,
  );
  if (!sameMeaning(versions.path, ours, local)) return undefined;
  const merge = await mergeVersions({ ...versions, local });
  return countConflicts(merge) === 0 ? merge : undefined;
}

/**
 * Formatters keep some line breaks once they are there, such as the one that opens an object. This
 * gives upstream's lines the breaks of those they replace, for the formatter to keep or drop.
 */
export function keepLineBreaks(path: string, merge: Merge): Merge {
  const lines = replaceRegions(merge.ours, merge.regions, (region) => {
    if (region.take !== "theirs") return undefined;
    const incoming = merge.theirs.slice(...region.theirs);
    return joinsLines(region) ? breakLike(merge.ours.slice(...region.ours), incoming) : incoming;
  });
  return sameMeaning(path, render(merge, "ours").lines, lines) ? settled(lines) : merge;
}

/**
 * Braces around a one-statement body conflict with any change to it. Merging word by word keeps
 * both, and is trusted only if it says what a line merge without such braces says.
 */
export async function mergeBraced(versions: Versions): Promise<Merge | undefined> {
  const { path } = versions;
  const local = unbrace(path, versions.local);
  if (sameLines(local, versions.local)) return undefined;
  const [base, upstream] = [unbrace(path, versions.base), unbrace(path, versions.upstream)];
  const byLine = await mergeVersions({ path, base, local, upstream });
  if (countConflicts(byLine) > 0) return undefined;

  const [ours, theirs] = [split(versions.local.join("\n")), split(versions.upstream.join("\n"))];
  const [words, ourWords] = [split(versions.base.join("\n")).map(bare), ours.map(bare)];
  const byWord = mergeLines(words, ourWords, theirs.map(bare), diffLines(words, ourWords));
  if (countConflicts(byWord) > 0) return undefined;
  const lines = render({ ...byWord, ours, theirs }, "ours")
    .lines.join("")
    .split("\n");
  return sameButForBraces(path, render(byLine, "ours").lines, lines) ? settled(lines) : undefined;
}

/** Words, strings and marks, each with the white space before it. */
const split = (text: string): string[] =>
  text.match(/\s*(?:[\w$#]+|"[^"\n]*"|'[^'\n]*'|\S)/g) ?? [];
const bare = (piece: string): string => piece.trim().replaceAll("'", '"');

function breakLike(model: string[], lines: string[]): string[] {
  const [wanted, pieces] = [split(model.join("\n")), split(lines.join("\n"))];
  const end = { aStart: wanted.length, aEnd: wanted.length, bEnd: pieces.length };

  let [x, y] = [0, 0];
  for (const hunk of [...diffLines(wanted.map(bare), pieces.map(bare)), end]) {
    // Up to and including the gap after the last equal piece.
    for (; x <= hunk.aStart; x++, y++) {
      const piece = pieces[y];
      if (y > 0 && piece && wanted[x]?.includes("\n") && !/\n|^[;,]$/.test(piece))
        pieces[y] = `\n${piece}`;
    }
    [x, y] = [hunk.aEnd, hunk.bEnd];
  }
  const rest = lines.join("\n").slice(lines.join("\n").trimEnd().length);
  return lines.length === 0 ? lines : (pieces.join("") + rest).split("\n");
}

/** A whole import or re-export, or one name in a list of them. */
const IMPORT_LINE = /^(import|export) .*from (["']).*\2;?$|^\s+(type )?[\w$]+( as [\w$]+)?,$|^$/;

/**
 * Sorting can put an import of the user's right beside one of upstream's. Keeps both, provided
 * that the formatter gives the same text whichever comes first: then their order is nobody's edit.
 */
export async function mergeSorted(style: Style, merge: Merge): Promise<Merge> {
  const combine = (oursFirst: boolean): string[] =>
    replaceRegions(merge.ours, merge.regions, (region) => {
      if (region.take === "theirs") return merge.theirs.slice(...region.theirs);
      return region.take === "conflict" ? uniteImports(merge, region, oursFirst) : undefined;
    });
  const conflicts = merge.regions.filter((region) => region.take === "conflict");
  if (conflicts.length === 0 || !conflicts.every((region) => uniteImports(merge, region, true)))
    return merge;
  const [first, second] = [combine(true), combine(false)];
  if (sameLines(first, second)) return merge;
  const [one, other] = await Promise.all([style(first), style(second)]);
  return sameLines(one, other) ? settled(one) : merge;
}

function uniteImports(merge: Merge, region: Region, oursFirst: boolean): string[] | undefined {
  const base = merge.base.slice(...region.base);
  const ours = merge.ours.slice(...region.ours);
  const theirs = merge.theirs.slice(...region.theirs);
  if (![...base, ...ours, ...theirs].every((line) => IMPORT_LINE.test(line))) return undefined;
  // Both changed the same line, or brought in the same name in different ways.
  if (base.some((line) => line && !ours.includes(line) && !theirs.includes(line))) return undefined;
  const mine = ours.filter((line) => line && !base.includes(line) && !theirs.includes(line));
  const incoming = theirs.filter((line) => line && !base.includes(line) && !ours.includes(line));
  const names = new Set(mine.flatMap(namesIn));
  if (incoming.flatMap(namesIn).some((name) => names.has(name))) return undefined;

  const kept = ours.filter((line) => !line || !base.includes(line) || theirs.includes(line));
  if (oursFirst) return [...kept, ...incoming];
  return incoming.length > 0 ? [...incoming, ...kept] : kept.reverse();
}

function namesIn(line: string): string[] {
  const words = line.replace(/["'].*/, "").match(/[\w$]+/g) ?? [];
  return words.filter((word) => !/^(import|export|type|as|from)$/.test(word));
}

/** The user's lines, with those of each region for which `replace` has others. */
function replaceRegions(
  ours: string[],
  regions: Region[],
  replace: (region: Region) => string[] | undefined,
): string[] {
  const parts: string[][] = [];
  let kept = 0;
  for (const region of regions) {
    const lines = replace(region);
    if (!lines) continue;
    parts.push(ours.slice(kept, region.ours[0]), lines);
    kept = region.ours[1];
  }
  return [...parts.flat(), ...ours.slice(kept)];
}
