// JavaScript, TypeScript and JSON as tokens, spelt so that no choice of a formatter shows:
// quotes, semicolons, trailing commas, line breaks, and parentheses that only wrap a value.
// Anything not known to be such a choice stays, and so counts as an edit.
import jsTokens from "js-tokens";
import { dropOptionalPunctuation } from "./punctuation.ts";
import { addTerminators, type Token } from "./statements.ts";

/** Each line's tokens, or undefined if the text is not what its name says. */
export function lexScript(lines: string[], jsx: boolean): string[][] | undefined {
  const tokens = scan(lines, jsx);
  if (!tokens) return undefined;
  const code = addTerminators(tokens.filter((token) => token.kind !== "note"));
  dropOptionalPunctuation(code);

  const result: string[][] = lines.map(() => []);
  for (const [at, token] of tokens.entries()) {
    if (token.key === BLANK && isPadding(tokens[at - 1], tokens[at + 1])) continue;
    if (token.key) result[token.line]?.push(token.key);
    if (token.terminator?.key) result[token.line]?.push(";");
  }
  return result;
}

/** The token of one or more empty lines. */
export const BLANK = "\n";

/** Marks the token of a comment that follows code on its line. */
export const TRAILING = "…";

function scan(lines: string[], jsx: boolean): Token[] | undefined {
  const tokens: Token[] = [];
  let line = 0;
  let spaced = false;
  const add = (kind: Token["kind"], key: string): void => {
    tokens.push({ kind, key, line, spaced });
    spaced = false;
  };
  // One token a line, so that edits far apart in a comment or a template still merge.
  const addLines = (kind: Token["kind"], parts: string[]): void => {
    for (const [at, part] of parts.entries()) {
      if (at > 0) line++;
      if (part) add(kind, part);
    }
  };

  const source = lines.join("\n");
  if (/[\r\u2028\u2029]/.test(source)) return undefined;
  for (const { type, value } of jsx ? jsTokens(source, { jsx }) : jsTokens(source)) {
    switch (type) {
      case "WhiteSpace":
        spaced = true;
        break;
      case "LineTerminatorSequence": {
        const last = tokens.at(-1);
        if (last && last.line < line && last.key !== BLANK) add("note", BLANK);
        line++;
        break;
      }
      case "SingleLineComment":
      case "MultiLineComment":
      case "HashbangComment": {
        // A comment after code is about that line; one on its own is about the next.
        const trails = tokens.at(-1)?.line === line && type === "SingleLineComment";
        addLines("note", (trails ? TRAILING + value : value).split("\n").map(commentKey));
        break;
      }
      case "IdentifierName":
      case "PrivateIdentifier":
        add("word", value);
        break;
      case "Punctuator":
        // Closing type arguments on separate lines splits `>>`.
        for (const key of /^>+$/.test(value) ? value : [value]) add("mark", key);
        break;
      case "StringLiteral":
        addLines("value", stringKey(value).split("\n").map(literalKey));
        break;
      case "NumericLiteral":
      case "RegularExpressionLiteral":
      case "NoSubstitutionTemplate":
      case "TemplateTail":
        addLines("value", value.split("\n").map(literalKey));
        break;
      case "JSXText":
        addLines(
          "part",
          value.split(/[ \t]*\n[ \t]*/).map((text) => text && literalKey(text)),
        );
        break;
      case "JSXInvalid":
        return undefined;
      default:
        addLines("part", value.split("\n").map(literalKey));
    }
  }
  return tokens;
}

// The prefixes keep text inside a comment or a literal from passing for code.
const commentKey = (text: string): string => `//${text.trim()}\n`;
const literalKey = (text: string): string => `'${text}`;

function stringKey(literal: string): string {
  const quote = literal.charAt(0);
  if (literal.length < 2 || !literal.endsWith(quote)) return literal;
  const body = literal
    .slice(1, -1)
    .replace(/\\./gs, (pair) => (/['"]/.test(pair) ? pair.charAt(1) : pair));
  return `"${body}"`;
}

/** Formatters remove empty lines at either end of a file or a block. */
function isPadding(before: Token | undefined, after: Token | undefined): boolean {
  return !before || !after || /^[{([]$/.test(before.key) || /^[})\]]$/.test(after.key);
}
