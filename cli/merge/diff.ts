// A line diff that settles ambiguity by git's rules, so that merges conflict where git's do.
import { compare } from "./myers.ts";

/** Lines `aStart` up to `aEnd` were replaced by lines `bStart` up to `bEnd`. */
export interface Hunk {
  aStart: number;
  aEnd: number;
  bStart: number;
  bEnd: number;
}

/** The changed regions, in order, with at least one equal line between any two. */
export function diffLines(a: string[], b: string[]): Hunk[] {
  const [aChanged, bChanged] = findChanged(a, b);
  slide(a, aChanged, bChanged);
  slide(b, bChanged, aChanged);

  const hunks: Hunk[] = [];
  for (let x = 0, y = 0; x < a.length || y < b.length; x++, y++) {
    if (!aChanged[x] && !bChanged[y]) continue;
    const [aStart, bStart] = [x, y];
    while (aChanged[x]) x++;
    while (bChanged[y]) y++;
    hunks.push({ aStart, aEnd: x, bStart, bEnd: y });
  }
  return hunks;
}

/** How many lines lie before and after the stretch in which `a` and `b` differ. */
export function commonEnds(a: string[], b: string[]): { head: number; tail: number } {
  const shorter = Math.min(a.length, b.length);
  let head = 0;
  let tail = 0;
  while (head < shorter && a[head] === b[head]) head++;
  while (head + tail < shorter && a[a.length - 1 - tail] === b[b.length - 1 - tail]) tail++;
  return { head, tail };
}

function findChanged(a: string[], b: string[]): [Uint8Array, Uint8Array] {
  const { head, tail } = commonEnds(a, b);
  const aChanged = new Uint8Array(a.length).fill(1, head, a.length - tail);
  const bChanged = new Uint8Array(b.length).fill(1, head, b.length - tail);
  const shorter = Math.min(a.length, b.length) - head - tail;
  const longer = Math.max(a.length, b.length) - head - tail;
  if (shorter === 0 || longer === 1) return [aChanged, bChanged];

  const ids = new Map<string, number>();
  const identify = (line: string): number => {
    const id = ids.get(line);
    if (id !== undefined) return id;
    return ids.set(line, ids.size).size - 1;
  };
  const [aIds, bIds] = [a.map(identify), b.map(identify)];
  const left = worthMatching(aIds, bIds, ids.size, head, a.length - tail);
  const right = worthMatching(bIds, aIds, ids.size, head, b.length - tail);
  for (const line of left.lines) aChanged[line] = 0;
  for (const line of right.lines) bChanged[line] = 0;
  compare(left.ids, right.ids, (aStart, aEnd, bStart, bEnd) => {
    for (const line of left.lines.slice(aStart, aEnd)) aChanged[line] = 1;
    for (const line of right.lines.slice(bStart, bEnd)) bChanged[line] = 1;
  });
  return [aChanged, bChanged];
}

/** Leaves out lines that the other text lacks, and commonplace ones (`}`) lost among those. */
function worthMatching(own: number[], other: number[], kinds: number, start: number, end: number) {
  const counts = new Uint32Array(kinds);
  for (const id of other) counts[id] = (counts[id] ?? 0) + 1;
  const matches = own.map((id) => counts[id] ?? 0);
  const commonplace = Math.min(1024, 2 ** Math.ceil(Math.log2(own.length + 1) / 2));

  function isLost(line: number): boolean {
    let unmatched = 0;
    let common = 2;
    for (const step of [-1, 1]) {
      const before = unmatched;
      for (let at = line + step; at >= start && at < end; at += step) {
        const count = matches[at] ?? 0;
        if (Math.abs(at - line) > 100 || (count > 0 && count < commonplace)) break;
        if (count === 0) unmatched++;
        else common++;
      }
      if (unmatched === before) return false;
    }
    return unmatched > 3 * common;
  }

  const lines: number[] = [];
  const ids: number[] = [];
  for (let line = start; line < end; line++) {
    const count = matches[line] ?? 0;
    if (count === 0 || (count >= commonplace && isLost(line))) continue;
    lines.push(line);
    ids.push(own[line] ?? 0);
  }
  return { lines, ids };
}

/**
 * A run of changed lines can often sit in several places. Moves each to the last one that faces
 * a change in the other text, or else to the last of all.
 */
function slide(lines: string[], changed: Uint8Array, otherChanged: Uint8Array): void {
  if (!changed.includes(1)) return;
  // A gap is a place between unchanged lines. Both texts have the same gaps.
  const otherGaps = new Set<number>();
  for (let line = otherChanged.indexOf(1), before = 0; line >= 0; before++) {
    otherGaps.add(line - before);
    line = otherChanged.indexOf(1, line + 1);
  }

  let start = 0;
  let end = 0;
  let gap = 0;
  const up = (): boolean => {
    if (start === 0 || lines[start - 1] !== lines[end - 1]) return false;
    changed[--start] = 1;
    changed[--end] = 0;
    while (changed[start - 1]) start--;
    gap--;
    return true;
  };
  const down = (): boolean => {
    if (end === lines.length || lines[start] !== lines[end]) return false;
    changed[start++] = 0;
    changed[end++] = 1;
    while (changed[end]) end++;
    gap++;
    return true;
  };

  for (start = changed.indexOf(1); start >= 0; start = changed.indexOf(1, end)) {
    gap += start - end;
    for (end = start; changed[end]; ) end++;
    let size: number;
    let facing: number | undefined;
    do {
      size = end - start;
      facing = undefined;
      while (up());
      do if (otherGaps.has(gap)) facing = gap;
      while (down());
    } while (size !== end - start);
    while (facing !== undefined && gap > facing && up());
  }
}
