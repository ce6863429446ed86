import type { Formatter } from "../formatters/index.ts";
import { diffLines } from "./diff.ts";
import type { Labels } from "./markers.ts";
import { mergeLines, render, type Side } from "./regions.ts";
import { canEncode, decode, encode, sameLines } from "./text.ts";

export { similarity } from "./similarity.ts";

export async function restyle(
  files: { path: string; content: Buffer }[],
  _formatter?: Formatter,
): Promise<Buffer[]> {
  return files.map((file) => file.content);
}

export async function findEdits(
  files: { path: string; base: Buffer; local: Buffer }[],
  _formatter?: Formatter,
): Promise<{ edited: boolean; original: Buffer }[]> {
  return files.map((file) => {
    if (file.base.equals(file.local)) return { edited: false, original: file.local };
    const [base, local] = [decode(file.base), decode(file.local)];
    if (!base || !local) return { edited: true, original: file.base };
    return { edited: !sameLines(base.lines, local.lines), original: encode(base.lines, local) };
  });
}

export async function mergeFiles(
  files: { path: string; base: Buffer; local: Buffer; upstream: Buffer; labels: Labels }[],
  options: { formatter?: Formatter | undefined; prefer?: Side | undefined },
): Promise<({ content: Buffer; conflicts: number } | { unmergeable: "binary" | "encoding" })[]> {
  return files.map((file) => {
    if (file.base.equals(file.local)) return { content: file.upstream, conflicts: 0 };
    const [base, local, upstream] = [file.base, file.local, file.upstream].map(decode);
    if (!base || !local || !upstream) return { unmergeable: "binary" };
    const edits = diffLines(base.lines, local.lines);
    const merge = mergeLines(base.lines, local.lines, upstream.lines, edits);
    const { lines, conflicts } = render(merge, options.prefer ?? file.labels);
    if (!canEncode(lines, local, base)) return { unmergeable: "encoding" };
    return { content: encode(lines, local), conflicts };
  });
}
