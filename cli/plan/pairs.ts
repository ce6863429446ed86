import { similarity } from "../merge/index.ts";
import type { TrackedFile } from "../project/records.ts";

/** Git's threshold: at least half of the text in common. */
const RENAME_SIMILARITY = 0.5;

/** One file's base and its upstream. Their names differ after a rename; a side may be missing. */
export interface Pair {
  old?: TrackedFile & { file: string };
  new?: { file: string; content: Buffer };
}

export type UpstreamState = "unchanged" | "changed" | "added" | "removed" | "renamed";

export function upstreamState(pair: Pair): UpstreamState {
  if (!pair.old) return "added";
  if (!pair.new) return "removed";
  if (pair.old.file !== pair.new.file) return "renamed";
  return pair.old.base.equals(pair.new.content) ? "unchanged" : "changed";
}

/** Matches a record's files with upstream's: by name, then by equal text, then by similar text. */
export function pairFiles(
  tracked: Map<string, TrackedFile>,
  upstream: Map<string, Buffer>,
): Pair[] {
  const pairs = [...tracked].map(([file, base]): Pair => {
    const content = upstream.get(file);
    return { old: { ...base, file }, ...(content && { new: { file, content } }) };
  });
  const added = new Map([...upstream].filter(([file]) => !tracked.has(file)));

  const match = (score: (base: Buffer, content: Buffer) => number): void => {
    const candidates = pairs.flatMap((pair) => {
      const { old } = pair;
      // Every empty file equals every other, which says nothing about a rename.
      if (pair.new || !old || old.base.length === 0) return [];
      return [...added]
        .map(([file, content]) => {
          const sameName = Number(baseName(file) === baseName(old.file));
          return { pair, file, content, sameName, score: score(old.base, content) };
        })
        .filter((candidate) => candidate.score >= RENAME_SIMILARITY);
    });
    candidates.sort((a, b) => b.score - a.score || b.sameName - a.sameName);
    for (const { pair, file, content } of candidates) {
      if (!pair.new && added.delete(file)) pair.new = { file, content };
    }
  };
  match((base, content) => Number(base.equals(content)));
  match(similarity);

  return [...pairs, ...[...added].map(([file, content]) => ({ new: { file, content } }))];
}

function baseName(file: string): string {
  return file.slice(file.lastIndexOf("/") + 1);
}
