// The three-way step: two lists of changes to one base become regions, each with an outcome.
import { diffLines, type Hunk } from "./diff.ts";
import { type Labels, markConflict } from "./markers.ts";
import { sameLines } from "./text.ts";

export type Side = "ours" | "theirs";

/** A cosmetic change is one of formatting alone. It gives way to the other side's edit. */
export interface Change extends Hunk {
  cosmetic?: boolean;
}

export type Range = [start: number, end: number];

/** Lines of the base, and what each side has in their place. */
export interface Region {
  base: Range;
  ours: Range;
  theirs: Range;
  take: Side | "conflict";
}

/** Changes that overlap share a region. So do edits that merely touch, as in git. */
export function findRegions(ours: Change[], theirs: Change[]): Region[] {
  const changes = [
    ...ours.map((change) => ({ change, side: "ours" as const })),
    ...theirs.map((change) => ({ change, side: "theirs" as const })),
  ].sort((x, y) => x.change.aStart - y.change.aStart || x.change.aEnd - y.change.aEnd);

  const regions: Region[] = [];
  const growth = { ours: 0, theirs: 0 };
  let region: Region | undefined;
  let end = 0;
  let editedTo = { ours: -1, theirs: -1 };
  for (const { change, side } of changes) {
    const { aStart, aEnd, bEnd, cosmetic } = change;
    const touches = !cosmetic && editedTo[side === "ours" ? "theirs" : "ours"] === aStart;
    if (!region || (aStart >= end && !touches)) {
      const from = (offset: number): Range => [aStart + offset, aStart + offset];
      region = { base: from(0), ours: from(growth.ours), theirs: from(growth.theirs), take: side };
      regions.push(region);
      editedTo = { ours: -1, theirs: -1 };
    }
    end = Math.max(end, aEnd);
    growth[side] = bEnd - aEnd;
    region.base[1] = end;
    region.ours[1] = end + growth.ours;
    region.theirs[1] = end + growth.theirs;
    if (!cosmetic) editedTo[side] = aEnd;
    if (editedTo.theirs >= 0) region.take = editedTo.ours >= 0 ? "conflict" : "theirs";
    else if (side === "ours") region.take = "ours";
  }
  return regions;
}

/** The three texts, and the regions in which they differ. Between regions, ours stand. */
export interface Merge {
  base: string[];
  ours: string[];
  theirs: string[];
  regions: Region[];
}

/** The merge that git would make. */
export function mergeLines(base: string[], ours: string[], theirs: string[], edits: Hunk[]): Merge {
  const regions = findRegions(edits, diffLines(base, theirs));
  for (const region of regions) {
    if (region.take !== "conflict") continue;
    if (sameLines(ours.slice(...region.ours), theirs.slice(...region.theirs))) region.take = "ours";
  }
  return { base, ours, theirs, regions };
}

export function countConflicts({ regions }: Merge): number {
  return regions.filter((region) => region.take === "conflict").length;
}

/** Whether upstream's lines replace ones that the user's copy spreads wider than the base does. */
export function joinsLines({ take, base, ours }: Region): boolean {
  return take === "theirs" && ours[1] - ours[0] > base[1] - base[0];
}

/** The merged lines, with conflicts settled for one side, or marked with labels. */
export function render({ ours, theirs, regions }: Merge, onConflict: Side | Labels) {
  const parts: string[][] = [];
  let conflicts = 0;
  let kept = 0;
  for (const region of regions) {
    const take = region.take === "conflict" ? onConflict : region.take;
    if (take === "ours") continue;
    parts.push(ours.slice(kept, region.ours[0]));
    kept = region.ours[1];
    const incoming = theirs.slice(...region.theirs);
    if (take === "theirs") {
      parts.push(incoming);
      continue;
    }
    const own = ours.slice(...region.ours);
    let shared = 0;
    for (const { aStart, aEnd, bStart, bEnd } of disagreements(own, incoming)) {
      const marked = markConflict(own.slice(aStart, aEnd), incoming.slice(bStart, bEnd), take);
      parts.push(own.slice(shared, aStart), marked);
      shared = aEnd;
      conflicts++;
    }
    parts.push(own.slice(shared));
  }
  parts.push(ours.slice(kept));

  // Array.prototype.flat takes several times as long.
  const lines: string[] = [];
  for (const part of parts) for (const line of part) lines.push(line);
  return { lines, conflicts };
}

/** Lines that both sides share stay outside the markers, unless too few to be worth a break. */
function disagreements(own: string[], incoming: string[]): Hunk[] {
  const hunks: Hunk[] = [];
  for (const hunk of diffLines(own, incoming)) {
    const last = hunks.at(-1);
    if (last && hunk.aStart - last.aEnd <= 3) {
      last.aEnd = hunk.aEnd;
      last.bEnd = hunk.bEnd;
    } else hunks.push(hunk);
  }
  return hunks;
}
