// Comparing and merging where the user's copy may be laid out differently from the base.
import { align } from "./align.ts";
import { learnHabits } from "./habits.ts";
import { followIndentation, imitate } from "./imitate.ts";
import { type Lexed, type Lexer, lex, lexerFor, meaning } from "./lex.ts";
import { BLANK } from "./lex-script.ts";
import { countConflicts, findRegions, type Merge, type Region } from "./regions.ts";

export function sameMeaning(path: string, a: string[], b: string[]): boolean {
  const lexer = lexerFor(path);
  return meaning(lex(a, lexer)) === meaning(lex(b, lexer));
}

/** The user's lines, with every real edit taken back. */
export function withoutEdits(path: string, baseLines: string[], localLines: string[]): string[] {
  const lexer = lexerFor(path);
  const [plainBase, local] = [lex(baseLines, lexer), lex(localLines, lexer)];
  if (meaning(plainBase) === meaning(local)) return localLines;
  const base = imitate(plainBase, learnHabits(plainBase, localLines, lexer), lexer);
  const parts: string[][] = [];
  let kept = 0;
  for (const change of align(base, local)) {
    if (change.cosmetic) continue;
    parts.push(localLines.slice(kept, change.bStart), base.lines.slice(change.aStart, change.aEnd));
    kept = change.bEnd;
  }
  return [...parts.flat(), ...localLines.slice(kept)];
}

/** Improves on `plain`, the line merge of the same texts, by letting formatting give way to edits. */
export function mergeReformatted(path: string, plain: Merge): Merge {
  const lexer = lexerFor(path);
  const ours = lex(plain.ours, lexer);
  let [base, theirs] = [lex(plain.base, lexer), lex(plain.theirs, lexer)];
  const habits = learnHabits(base, ours.lines, lexer);

  const isPlainEnough = habits.length === 0 && countConflicts(plain) === 0;
  if (isPlainEnough && findBadSeams(plain.regions, ours, theirs, lexer).size === 0) return plain;

  [base, theirs] = [imitate(base, habits, lexer), imitate(theirs, habits, lexer)];
  const [mine, upstreams] = [align(base, ours), align(base, theirs)];
  const hasFormatting =
    habits.length > 0 || [...mine, ...upstreams].some((change) => change.cosmetic);
  const regions = hasFormatting ? findRegions(mine, upstreams) : plain.regions;
  for (const region of regions) {
    if (region.take !== "conflict") continue;
    if (meaning(ours, ...region.ours) === meaning(theirs, ...region.theirs)) region.take = "ours";
  }
  if (hasFormatting) {
    theirs = imitate(theirs, [followIndentation(regions, base, ours)], lexer);
    for (const region of findBadSeams(regions, ours, theirs, lexer)) region.take = "conflict";
  }
  return { base: base.lines, ours: ours.lines, theirs: theirs.lines, regions };
}

/**
 * Lines in two styles can read differently once joined: `[a] = b` below a line with no semicolon.
 * So the result is read again, and each line must have the tokens that it had where it came from.
 * Returns the regions of upstream's that are nearest to any line that does not.
 */
function findBadSeams(regions: Region[], ours: Lexed, theirs: Lexed, lexer: Lexer): Set<Region> {
  const lines: string[] = [];
  const origins: { key: string | undefined; nearest: Region }[] = [];
  const add = (from: Lexed, start: number, end: number, nearest: Region): void => {
    for (let at = start; at < end; at++) {
      lines.push(from.lines[at] ?? "");
      origins.push({ key: from.keys[at], nearest });
    }
  };

  const taken = regions.filter((region) => region.take === "theirs");
  let kept = 0;
  for (const [at, region] of taken.entries()) {
    const next = taken[at + 1]?.ours[0];
    add(ours, kept, region.ours[0], region);
    add(theirs, ...region.theirs, region);
    kept = next === undefined ? ours.lines.length : (region.ours[1] + next) >> 1;
    add(ours, region.ours[1], kept, region);
  }

  const { keys } = lex(lines, lexer);
  const code = (key = ""): string => (key === `${BLANK}\0` ? "" : key);
  const misread = origins.filter(({ key }, at) => code(key) !== code(keys[at]));
  return new Set(misread.map(({ nearest }) => nearest));
}
