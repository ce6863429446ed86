// The punctuation that formatters add and remove without changing what the code does.
import { endsValue, type Token } from "./statements.ts";

/** Between one of each of these, parentheses have no operator to hold off. */
const BEFORE_VALUE = /^(return|throw|=>|[=?:,([])$/;
const AFTER_VALUE = /^[;,)\]}]$/;
const BEFORE_TYPE = /^(extends|as|satisfies|=>|[=?:,(<[])$/;
const BEFORE_MEMBER = /^[{,;]$/;

/** Empties the key of each optional token, and takes the quotes off property names. */
export function dropOptionalPunctuation(code: Token[]): void {
  const keys = code.map((token) => token.key);
  const keyAt = (at: number): string => keys[at] ?? "";
  const open: { token: Token; at: number; isList: boolean }[] = [];

  function areOptional(start: number, end: number): boolean {
    const [lead, first, after] = [keyAt(start - 1), keyAt(start + 1), keyAt(end + 1)];
    const length = end - start - (keyAt(end - 1) === "," ? 2 : 1);
    if (after === "=>") return length === 1 && code[start + 1]?.kind === "word";
    // Without them, `{` could open a block; and after a dot, `return` is the name of a method.
    if (length === 0 || (first === "{" && /^(=>|:)$/.test(lead))) return false;
    if (keyAt(start - 2).endsWith(".") && /^\w/.test(lead)) return false;
    return BEFORE_VALUE.test(lead) && (AFTER_VALUE.test(after) || (lead === "?" && after === ":"));
  }

  for (const [at, token] of code.entries()) {
    const { key } = token;
    const before = keyAt(at - 1);
    const after = keyAt(at + 1);
    if (key === "(" || key === "[" || key === "{") {
      open.push({ token, at, isList: false });
    } else if (key === ")" || key === "]" || key === "}") {
      const pair = open.pop();
      if (key !== ")" || pair?.token.key !== "(" || pair.isList || !areOptional(pair.at, at))
        continue;
      pair.token.key = "";
      token.key = "";
    } else if (key === ",") {
      const isTrailing = after === ")" || after === "]" || after === ">";
      const inner = open.at(-1);
      // In `[a, ,]` the last comma makes a hole.
      if (isTrailing && before !== "," && before !== "[") token.key = "";
      else if (inner) inner.isList = true;
    } else if (key === "|" || key === "&") {
      // A union that is broken over lines gains a leading bar.
      if (BEFORE_TYPE.test(before) && !endsValue(code, at - 1)) token.key = "";
    } else if (token.kind === "value" && BEFORE_MEMBER.test(before)) {
      const isName = after === ":" || (after === "?" && keyAt(at + 2) === ":");
      if (isName) token.key = key.replace(/^'"([a-z_$][\w$]*)"$/i, "$1");
    }
  }
}
