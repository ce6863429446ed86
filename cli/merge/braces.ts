// dprint and deno fmt put braces around the body of an `if` or a loop once it spans two lines, and
// never take them off. A person may add the same braces, so a merge has to keep them.
import { lexerFor } from "./lex.ts";
import { TRAILING } from "./lex-script.ts";
import { sameLines } from "./text.ts";

const DECLARATION = /^(const|let|var|using|class|function|async|type|interface|enum|do)$/;

interface Bracket {
  at: number;
  isHeader: boolean;
  isBody: boolean;
  statements: number;
}

export function sameButForBraces(path: string, a: string[], b: string[]): boolean {
  const bare = (lines: string[]): string[] => {
    const tokens = lexerFor(path)(lines).flat();
    const optional = findOptionalBraces(tokens);
    // A comment above `else` ends up behind the new brace.
    return tokens
      .map((token, at) => (optional.has(at - 1) ? token.replace(TRAILING, "") : token))
      .filter((_, at) => !optional.has(at));
  };
  return sameLines(bare(a), bare(b));
}

/** The text without those optional braces that end or start a line. */
export function unbrace(path: string, lines: string[]): string[] {
  const tokens = lexerFor(path)(lines);
  const optional = findOptionalBraces(tokens.flat());
  let end = 0;
  const bare = lines.flatMap((line, at) => {
    const start = end;
    end += tokens[at]?.length ?? 0;
    let text = optional.has(start) ? line.replace(/^(\s*)\} ?/, "$1") : line;
    if (optional.has(end - 1)) text = text.replace(/ ?\{$/, "");
    return text !== line && text.trim() === "" ? [] : [text];
  });
  return sameButForBraces(path, lines, bare) ? bare : lines;
}

/** The places of each pair of braces that holds a body of one statement, and of its terminator. */
function findOptionalBraces(tokens: string[]): Set<number> {
  const places = [...tokens.keys()].filter((at) => !tokens[at]?.endsWith("\n"));
  const code = places.map((at) => tokens[at] ?? "");
  const keyAt = (at: number): string => code[at] ?? "";
  const dropped = new Set<number>();
  const open: Bracket[] = [];
  let headerEnd = -2;

  for (const [at, token] of code.entries()) {
    const [before, after] = [keyAt(at - 1), keyAt(at + 1)];
    if (token === "(" || token === "[" || token === "{") {
      const isHeader =
        token === "(" && /^(if|for|while)$/.test(before) && !keyAt(at - 2).endsWith(".");
      const isBody = token === "{" && (headerEnd === at - 1 || before === "else");
      open.push({ at, isHeader, isBody, statements: 0 });
      continue;
    }
    const closed = token === ")" || token === "]" || token === "}" ? open.pop() : undefined;
    const endsStatement = token === ";" || (token === "}" && /^[\w$]/.test(after));
    const outer = open.at(-1);
    if (outer && endsStatement && !/^(else|catch|finally)$/.test(after)) outer.statements++;
    if (closed?.isHeader) headerEnd = at;
    if (!closed?.isBody || closed.statements !== 1) continue;

    const first = keyAt(closed.at + 1);
    // An inner `if` would claim the `else` that follows.
    const isSafe = after === ";" || (after === "else" && !/^(if|for|while)$/.test(first));
    if (!isSafe || DECLARATION.test(first)) continue;
    for (const index of [closed.at, at, after === ";" ? at + 1 : at])
      dropped.add(places[index] ?? -1);
  }
  return dropped;
}
