// Finds where statements end, so that code reads the same with semicolons and without.

export interface Token {
  /** A "note" is a comment or an empty line; a "part" is a piece of a template or of JSX. */
  kind: "word" | "value" | "mark" | "part" | "note";
  /** Empty once the token has been found to be optional. */
  key: string;
  line: number;
  spaced: boolean;
  /** The semicolon that follows, whether it is written or implied. */
  terminator?: Token;
}

const words = (list: string): Set<string> => new Set(list.split(" "));

const HEADERS = words("if for while with switch catch");
/** A line break after one of these always ends the statement. */
const RESTRICTED = words("return throw break continue yield");
/** Each of these needs something after it. */
const PREFIXES = words(
  "as await case class const delete do else enum export extends function implements import in instanceof keyof let new of satisfies typeof var",
);
/** Each of these carries on from the line before. */
const INFIXES = words("as extends from implements in instanceof satisfies");

const DECLARATION = /^(export )?(default )?(async )?(function|class) /;

/** Whether an expression or a type can end with the token at `at`. */
export function endsValue(code: Token[], at: number): boolean {
  const token = code[at];
  if (!token) return false;
  if (token.kind === "word") {
    const before = code[at - 1]?.key;
    return !PREFIXES.has(token.key) || before === "." || before === "?." || before === "as";
  }
  // Without a space before them, these close type arguments, assert non-null, or count.
  if (/^(>|!|\+\+|--)$/.test(token.key)) return !token.spaced || code[at - 1]?.line !== token.line;
  return token.kind === "value" || /^[)\]}]$/.test(token.key);
}

/**
 * Returns `code` with one `;` after each statement and before each `}`, and no other. A line break
 * before `(`, `[`, a template or an operator ends no expression, so a semicolon there shows.
 */
export function addTerminators(code: Token[]): Token[] {
  const result: Token[] = [];
  /** What each open bracket holds, and where the statement around it started. */
  const open: { holds: "header" | "block" | "other"; start: number }[] = [];
  let start = 0;
  let headerEnd = -1;

  function terminate(): void {
    const last = result.at(-1);
    if (!last || last.key === ";" || last.key === "{") return;
    last.terminator = { ...last, kind: "mark", key: ";" };
    start = result.push(last.terminator);
  }

  function opensBlock(at: number): boolean {
    if (headerEnd === at - 1 || /^(else|try|catch|finally)$/.test(code[at - 1]?.key ?? ""))
      return true;
    return DECLARATION.test(
      result
        .slice(start, start + 4)
        .map(({ key }) => `${key} `)
        .join(""),
    );
  }

  for (const [at, token] of code.entries()) {
    const next = code[at + 1];
    const { key } = token;
    if ((key === ";" && open.at(-1)?.holds !== "header") || (key === "," && next?.key === "}")) {
      token.key = "";
      terminate();
      continue;
    }
    if (key === "}") terminate();
    result.push(token);

    if (key === "(" || key === "{") {
      const isSpecial = key === "(" ? opensHeader(code, at) : opensBlock(at);
      open.push({ holds: isSpecial ? (key === "(" ? "header" : "block") : "other", start });
      // Only a statement can be a declaration, and none starts inside parentheses.
      start = key === "{" ? result.length : result.length - 1;
    }
    const closed = key === ")" || key === "}" ? open.pop() : undefined;
    start = closed?.start ?? start;
    // What follows `if (…)` is its body, on whichever line.
    if (closed?.holds === "header") headerEnd = at;
    else if (!next) terminate();
    else if (next.line > token.line) {
      const startsAfresh = closed?.holds === "block" && /^([([]$|'`)/.test(next.key);
      if (startsAfresh || breaksAfter(code, at, next)) terminate();
    }
  }
  return result;
}

function opensHeader(code: Token[], at: number): boolean {
  const keyword = code[at - 1]?.key === "await" ? at - 2 : at - 1;
  return HEADERS.has(code[keyword]?.key ?? "") && !code[keyword - 1]?.key.endsWith(".");
}

function breaksAfter(code: Token[], at: number, next: Token): boolean {
  const key = code[at]?.key ?? "";
  if (RESTRICTED.has(key) && !code[at - 1]?.key.endsWith(".")) return true;
  if (!endsValue(code, at)) return false;
  if (/^(else|catch|finally)$/.test(next.key)) return key !== "}";
  // An index signature or a computed member: `[key: string]: T`, `[key]: T`.
  if (next.key === "[") return code[at + (code[at + 3]?.key === "]" ? 4 : 3)]?.key === ":";
  // A member may be named like an operator: `in: string`.
  if (next.kind === "word") return !INFIXES.has(next.key) || /^[:?]$/.test(code[at + 2]?.key ?? "");
  return /^(\+\+|--|'["\d@].*)$/.test(next.key);
}
