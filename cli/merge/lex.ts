import { indentUnit } from "./indent.ts";
import { exact, lexMarkdown } from "./lex-markdown.ts";
import { lexScript } from "./lex-script.ts";

/** Each line's tokens. Two texts with the same tokens differ in formatting alone. */
export type Lexer = (lines: string[]) => string[][];

/** Here a tab is syntax, or lines have to align with a column above. */
const RIGID = /(\.(ya?ml|mk|tsv|patch|diff)|makefile)$/i;

export function lexerFor(path: string): Lexer {
  if (/\.(md|markdown)$/i.test(path)) return lexMarkdown;
  if (/\.(css|scss|less)$/i.test(path)) return (lines) => lines.map((line) => exact(line.trim()));
  const jsx = /\.([cm]?js|[jt]sx)$/i.test(path);
  const isScript = jsx || /\.([cm]?ts|json[c5]?)$/i.test(path);
  if (!isScript && !RIGID.test(path)) return lexPlain;
  return (lines) => (isScript && lexScript(lines, jsx)) || lines.map(exact);
}

/** In an unknown language any whitespace may matter, but for the whole file's unit of indentation. */
function lexPlain(lines: string[]): string[][] {
  const unit = indentUnit(lines);
  return lines.map((line) => {
    let depth = 0;
    while (line.startsWith(unit, depth * unit.length)) depth++;
    return exact(`${depth} ${line.slice(depth * unit.length)}`);
  });
}

/** A text beside its tokens. */
export interface Lexed {
  lines: string[];
  tokens: string[][];
  /** Each line's tokens as one string. */
  keys: string[];
}

export function lex(lines: string[], lexer: Lexer): Lexed {
  const tokens = lexer(lines);
  return {
    lines,
    tokens,
    keys: tokens.map((line) => (line.length > 0 ? `${line.join("\0")}\0` : "")),
  };
}

/** What some lines say, whatever their layout. */
export function meaning({ keys }: Lexed, start = 0, end = keys.length): string {
  return keys.slice(start, end).join("");
}
