// Random programs, edited by both sides and reformatted at random. TypeScript that esbuild
// minifies alike does the same thing, so it judges the result without Raven's own tokenizer.
import assert from "node:assert/strict";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { transformSync } from "esbuild";
import fc from "fast-check";
import prettier from "prettier";
import { findFormatter } from "../../cli/formatters/index.ts";
import { tempDir } from "../support/cli.ts";
import { repository } from "../support/runtimes.ts";
import { edits, merge } from "./support.ts";

const STATEMENTS = [
  (id) => `const ${id} = { name: "${id}", "the-key": [1, 2, 3], run: (value) => value + 1 };`,
  (id) =>
    `register("${id}", firstArgument, secondArgument, async (request) => await request.json());`,
  (id) => `[${id}, other] = [other, ${id}];`,
  (id) => `(${id} as Handler).call(null, "it's");`,
  (id) => `// ${id}\nrun();`,
  (id) => `show(\`${id}\n  indented;\n\${"x"} \`);`,
  (id) =>
    `if (${id} && theFirstCondition && theSecondCondition) {\n  go();\n} else {\n  stop();\n}`,
  (id) =>
    `function ${id}() {\n  return theFirstOperand * ${id} + theSecondOperand * (a + b) || fallback;\n}`,
  (id) => `\n${id}.filter((item) => item.isReady).map((item) => item.value).forEach(print);`,
  (id) => `type T${id} = "${id}" | "second-choice" | "third-choice" | { a: string; b: number };`,
];

const kind = fc.nat(STATEMENTS.length - 1);
const change = fc.oneof(
  { weight: 6, arbitrary: fc.constant(undefined) },
  fc.record({
    side: fc.constantFrom("mine", "theirs"),
    action: fc.constantFrom("add", "change", "remove"),
    kind,
  }),
);
const history = fc.array(fc.record({ kind, change }), { minLength: 4, maxLength: 12, size: "max" });
const style = fc.record({
  printWidth: fc.constantFrom(40, 80, 140),
  semi: fc.boolean(),
  singleQuote: fc.boolean(),
  useTabs: fc.boolean(),
  trailingComma: fc.constantFrom("all", "none"),
  arrowParens: fc.constantFrom("always", "avoid"),
});

/** The program with the changes of these sides. */
function program(steps, ...sides) {
  const statements = steps.flatMap(({ kind, change }, at) => {
    const original = STATEMENTS[kind](`base${at}`);
    if (!sides.includes(change?.side)) return [original];
    const id = `${change.side}${at}`;
    if (change.action === "add") return [STATEMENTS[change.kind](id), original];
    return change.action === "change" ? [STATEMENTS[kind](id)] : [];
  });
  return `start();\n${statements.join("\n")}\nend();\n`;
}

const format = (source, options = {}) =>
  prettier.format(source, { parser: "typescript", ...options });
const behaviour = (source) =>
  transformSync(source, { loader: "ts", minifySyntax: true, minifyWhitespace: true }).code;

/** Runs `check` on each merge that is clean. Most must be, and none may lose a line of the user's. */
async function forEachMerge({ seed, numRuns, setUp }, check) {
  let clean = 0;
  const property = fc.asyncProperty(history, style, style, async (steps, upstreams, users) => {
    const base = await format(program(steps), upstreams);
    const upstream = await format(program(steps, "theirs"), upstreams);
    const local = await format(await format(program(steps, "mine"), upstreams), users);
    const options = setUp?.(users);
    const result = await merge(base, local, upstream, options);

    const lines = result.text.split("\n");
    for (const line of local.split("\n"))
      if (/mine\d/.test(line)) assert.ok(lines.includes(line), line);
    if (result.conflicts > 0) return;
    clean++;
    const expected = await format(program(steps, "mine", "theirs"), upstreams);
    assert.equal(behaviour(result.text), behaviour(expected));
    assert.deepEqual(
      result.text.match(/(base|mine|theirs)\d+/g),
      expected.match(/(base|mine|theirs)\d+/g),
    );
    await check?.(result.text, users);
  });
  await fc.assert(property, { seed, numRuns });
  assert.ok(clean > numRuns * 0.75, `only ${clean} of ${numRuns} merged cleanly`);
}

test("with no formatter, a clean merge is the program with both sides' changes", async () => {
  await forEachMerge({
    seed: 3,
    numRuns: 80,
  });
});

test("with Prettier it is that too, and stays formatter-clean", async () => {
  const setUp = (settings) => {
    const dir = tempDir({ ".prettierrc": JSON.stringify(settings) });
    symlinkSync(join(repository, "test/node_modules"), join(dir, "node_modules"));
    return {
      path: join(dir, "index.ts"),
      formatter: findFormatter(dir, { runtime: "node", warn: assert.fail }),
    };
  };
  await forEachMerge({ seed: 4, numRuns: 40, setUp }, async (text, settings) => {
    assert.equal(await format(text, settings), text);
  });
});

test("no setting of Prettier's is an edit, and every real change is one", async () => {
  const property = fc.asyncProperty(history, style, style, async (steps, upstreams, users) => {
    const base = await format(program(steps), upstreams);
    const local = await format(program(steps, "mine"), users);
    assert.equal((await edits(base, local)).edited, program(steps) !== program(steps, "mine"));
  });
  await fc.assert(property, {
    seed: 5,
    numRuns: 60,
  });
});
