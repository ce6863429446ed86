// A licence or banner above the first line would otherwise conflict with any change to that line.
import { skeleton } from "./skeleton.ts";

const BLOCKS = [
  { open: "/*", close: "*/" },
  { open: "<!--", close: "-->" },
];

/** Such a comment belongs to the line below it, so nothing may come between them. */
const DIRECTIVE = /@ts-(expect-error|ignore)|next-line|(biome|prettier|dprint|fmt|lint)-ignore\s/;

const DECLARED =
  /^[a-z ]*\b(?:function\*?|class|const|let|var|interface|type|enum) ([\w$]+)(?! from)\b/;
const NOTICE = /copyright|©|licen[cs]e|@file|@module/i;

/** How many lines of comment `lines` has gained above everything that `base` starts with. */
export function addedHeader(path: string, base: string[], lines: string[]): number {
  const hashComments = /\.(ya?ml|py|sh|toml|rb)$/.test(path);
  const own = leadingComments(base, hashComments);
  const header = lines.slice(0, Math.max(0, leadingComments(lines, hashComments) - own));
  const isHeader =
    leadingComments(header, hashComments) === header.length &&
    base
      .slice(0, own)
      .every((line, at) => skeleton(line) === skeleton(lines[header.length + at] ?? "")) &&
    !DIRECTIVE.test(`${header.at(-1)}\n`);
  return isHeader ? header.length : 0;
}

/** Whether `header` documents the declaration in `first`, which `upstream` no longer starts with. */
export function wouldBeStranded(header: string[], first = "", upstream = ""): boolean {
  const text = header.join("\n");
  const declared = (line: string): string | undefined => DECLARED.exec(line)?.[1];
  const isDoc = /\/\*\*(?:(?!\*\/).)*\*\/$/s.test(text) && !NOTICE.test(text);
  return isDoc && declared(first) !== undefined && declared(first) !== declared(upstream);
}

/** How many lines at the top hold whole comments, or nothing. */
function leadingComments(lines: string[], hashComments: boolean): number {
  let whole = 0;
  let close: string | undefined;
  for (const [at, line] of lines.entries()) {
    const text = line.trim();
    close ??= BLOCKS.find(({ open }) => text.startsWith(open))?.close;
    if (close === undefined) {
      if (text !== "" && !text.startsWith(hashComments ? "#" : "//")) break;
    } else if (!text.includes(close)) continue;
    else if (text.indexOf(close) + close.length < text.length) break;
    close = undefined;
    whole = at + 1;
  }
  return whole;
}
