import type { Lexed } from "./lex.ts";

const DECLARATION = /^(export )?(const|let|var|type|import|return|throw) (?![:?,;]|enum )/;

const MODIFIER = /^(abstract|asserts|async|declare|default|from|infer|is|readonly|static)$/;

interface Scope {
  /** Whether it is known to hold statements or members, unlike an object, an enum or a list. */
  isBlock: boolean;
  /** The first few tokens of its current statement. */
  start: string[];
  isList: boolean;
}

/**
 * Writes the semicolons that a text leaves implied. The tokens have one before every `}`, that of
 * an object too, and one after every block, so only those that are beyond doubt are written.
 */
export function addSemicolons({ lines, tokens }: Lexed): string[] {
  const outermost: Scope = { isBlock: true, start: [], isList: false };
  const scopes: Scope[] = [];
  let previous = "";
  let closed: Scope | undefined;

  function endsStatement(token: string): boolean {
    const scope = scopes.at(-1) ?? outermost;
    const start = `${scope.start.join(" ")} `;
    if (token === ";") {
      scope.start = [];
      if (!scope.isBlock || start.startsWith("'@")) return false;
      if (previous !== "}") return !MODIFIER.test(previous);
      return DECLARATION.test(start) || (closed?.isBlock === false && !start.includes("enum "));
    }
    if (/^[)\]}]$/.test(token)) {
      closed = scopes.pop();
      return false;
    }
    if (scope.start.length < 4) scope.start.push(token);
    if (/^[([{]$/.test(token)) {
      const isBlock = token === "{" && opensBlock(previous, start, scope);
      scopes.push({ isBlock, start: [], isList: token !== "{" });
    }
    return false;
  }

  return lines.map((line, at) => {
    const code = (tokens[at] ?? []).filter((token) => !token.endsWith("\n"));
    let ends = false;
    for (const token of code) {
      ends = endsStatement(token);
      previous = token;
    }
    const hasComment = code.length < (tokens[at]?.length ?? 0);
    return ends && !hasComment && !/[;,]\s*$/.test(line) ? `${line};` : line;
  });
}

function opensBlock(previous: string, start: string, outer: Scope): boolean {
  if (/^(\)|=>|else|try|catch|finally|do)$/.test(previous)) return true;
  if (outer.isList || !outer.isBlock) return false;
  if (/^(export )?(interface|type \w+ [=<]) /.test(start)) return true;
  // The body of a class or a namespace, or of a function whose return type comes first.
  const followsName = /^([\w$]+|[>\]])$/.test(previous);
  const isBody = /\b(class|namespace|function) |^([\w$#]+ )+[(<] /.test(start);
  return (
    followsName &&
    isBody &&
    !/\b(return|throw|yield|await|if|else|for|while|const|let|var|default|case) /.test(start)
  );
}
