// Without a formatter, upstream's lines can still be given the habits of the user's copy.
import { diffLines } from "./diff.ts";
import { type Lexed, type Lexer, lex } from "./lex.ts";
import type { Region } from "./regions.ts";
import { addSemicolons } from "./semicolons.ts";
import { skeleton } from "./skeleton.ts";

/** Rewrites each line of a text, naively: `imitate` undoes it wherever the meaning would change. */
export type Habit = (text: Lexed) => string[];

const eachLine =
  (rewrite: (line: string, next: string) => string): Habit =>
  ({ lines }) =>
    lines.map((line, at) => rewrite(line, lines[at + 1] ?? ""));

const requote = (to: string): Habit =>
  eachLine((line) =>
    line.replace(/\/\/.*|`[^`]*`|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'/g, (found) =>
      /^(["'])[^"']*\1$/.test(found) ? to + found.slice(1, -1) + to : found,
    ),
  );

/** Each habit, with the marks in a line that show whether the user has it. */
const HABITS: { apply: Habit; marks: RegExp }[] = [
  { apply: requote("'"), marks: /["']/g },
  { apply: requote('"'), marks: /["']/g },
  { apply: eachLine((line) => line.replace(/(?<=\S);(?=$| \/\/)/, "")), marks: /;(?=$| \/\/)/g },
  { apply: addSemicolons, marks: /;(?=$| \/\/)/g },
  {
    apply: eachLine((line, next) => (/^\s*[)\]}]/.test(next) ? line.replace(/,$/, "") : line)),
    marks: /,$/g,
  },
];

const INDENTS = ["\t", "  ", "    ", "   ", "        "];

/** The habits that explain most of the differences between matching lines of the two texts. */
export function learnHabits(base: Lexed, local: string[], lexer: Lexer): Habit[] {
  const twins = findTwins(base.lines, local);

  /** Lines on which `rewritten` is nearer to the user's than the base is, less the others. */
  function score(rewritten: string[], marks: RegExp): number {
    const show = (line = ""): string => line.match(marks)?.join("") ?? "";
    let total = 0;
    for (const [at, twin] of twins) {
      if (rewritten[at] === base.lines[at]) continue;
      total += show(rewritten[at]) === show(twin) ? 1 : -1;
    }
    return total;
  }

  const unit = indentUnit(base.lines);
  const best = INDENTS.filter((indent) => indent !== unit)
    .map((indent) => reindent(unit, indent))
    .map((apply) => ({ apply, marks: /^\s*/g, points: score(apply(base), /^\s*/g) }))
    .sort((a, b) => b.points - a.points);
  return [...best.slice(0, 1), ...HABITS]
    .filter(({ apply, marks }) => score(apply(base), marks) > 0 || isShown(apply, marks))
    .map(({ apply }) => apply);

  /** Comments and templates drown the evidence until the lines that can't change are left out. */
  function isShown(apply: Habit, marks: RegExp): boolean {
    const rewritten = apply(base);
    const helps = twins.some(([at, twin]) => {
      const [before, after, wanted] = [base.lines[at], rewritten[at], twin].map(
        (line) => `${line?.match(marks)}`,
      );
      return before !== after && after === wanted;
    });
    return helps && score(imitate(base, [apply], lexer).lines, marks) > 0;
  }
}

/** Never changes a token. */
export function imitate(text: Lexed, habits: Habit[], lexer: Lexer): Lexed {
  return habits.reduce((before, habit) => {
    const tried = lex(habit(before), lexer);
    const isKept = (after: Lexed, at: number): boolean => after.keys[at] === before.keys[at];
    if (before.keys.every((_, at) => isKept(tried, at))) return tried;
    const lines = before.lines.map(
      (line, at) => (isKept(tried, at) ? tried.lines[at] : line) ?? line,
    );
    const careful = lex(lines, lexer);
    return before.keys.every((_, at) => isKept(careful, at)) ? careful : before;
  }, text);
}

/** The base's line numbers, each with the user's line that says the same. */
function findTwins(base: string[], local: string[]): [number, string][] {
  const end = { aStart: base.length, aEnd: base.length, bEnd: local.length };
  const twins: [number, string][] = [];
  let [x, y] = [0, 0];
  for (const hunk of [...diffLines(base.map(skeleton), local.map(skeleton)), end]) {
    for (; x < hunk.aStart; x++, y++) if (/\w/.test(base[x] ?? "")) twins.push([x, local[y] ?? ""]);
    [x, y] = [hunk.aEnd, hunk.bEnd];
  }
  return twins;
}

const indentOf = (line = ""): string => line.slice(0, line.length - line.trimStart().length);

/** The commonest step in from one line to the next. */
function indentUnit(lines: string[]): string {
  const steps = lines.map((line, at) => indentOf(line).slice(indentOf(lines[at - 1]).length));
  const count = (indent: string): number => steps.filter((step) => step === indent).length;
  return INDENTS.reduce((best, indent) => (count(indent) > count(best) ? indent : best));
}

function reindent(from: string, to: string): Habit {
  const leading = new RegExp(`^(?:${from})+`);
  return eachLine((line) =>
    line.replace(leading, (found) => to.repeat(found.length / from.length)),
  );
}

/** Where the user moved a block in or out, upstream's new lines in it move as far. */
export function followIndentation(regions: Region[], base: Lexed, ours: Lexed): Habit {
  return (theirs) => {
    const lines = [...theirs.lines];
    for (const region of regions) {
      const skip = base.lines[region.base[0]] === "" ? 1 : 0;
      const [x, y] = [region.base[0] + skip, region.ours[0] + skip];
      if (region.take !== "theirs" || base.tokens[x]?.[0] !== ours.tokens[y]?.[0]) continue;
      const [from, to] = [indentOf(base.lines[x]), indentOf(ours.lines[y])];
      const isDeeper = to.startsWith(from);
      if (!isDeeper && !from.startsWith(to)) continue;
      for (let at = region.theirs[0]; at < region.theirs[1]; at++) {
        const line = lines[at];
        if (line && isDeeper) lines[at] = to.slice(from.length) + line;
        else if (line?.startsWith(from.slice(to.length)))
          lines[at] = line.slice(from.length - to.length);
      }
    }
    return lines;
  };
}
