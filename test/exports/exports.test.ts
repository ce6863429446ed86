// A public name can never be taken back, so each module's names are listed in <module>.txt.
// After adding one on purpose, refresh the lists with: UPDATE_EXPORTS=1 npm test -- exports
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { repository } from "../support/runtimes.ts";

/** The values come from the module itself. Any other name in its index.ts is a type. */
async function exportsOf(name: string): Promise<string> {
  const url = new URL(`../../source/${name}/index.ts`, import.meta.url);
  const values = Object.keys(await import(url.href));
  const text = readFileSync(url, "utf8");
  assert.doesNotMatch(text, /^export (type )?\*/m, "index.ts must name each export");
  const listed = [...text.matchAll(/^export (?:type )?\{([^}]*)\}/gm)].flatMap(([, list]) =>
    [...list.matchAll(/(\w+)\s*(?:,|$)/g)].map(([, word]) => word),
  );
  const declared = [...text.matchAll(/^export (?:type|interface) (\w+)/gm)].map(([, word]) => word);
  const types = [...listed, ...declared].filter((word) => !values.includes(word));
  return [...values.sort(), ...types.sort().map((word) => `type ${word}`), ""].join("\n");
}

for (const name of readdirSync(`${repository}source`)) {
  test(`${name} exports what test/exports/${name}.txt lists`, async () => {
    const snapshot = new URL(`${name}.txt`, import.meta.url);
    const actual = await exportsOf(name);
    if (process.env.UPDATE_EXPORTS) writeFileSync(snapshot, actual);
    const expected = existsSync(snapshot) ? readFileSync(snapshot, "utf8") : "";
    const hint = "If this is meant, run: UPDATE_EXPORTS=1 npm test -- exports";
    assert.deepEqual([hint, ...actual.split("\n")], [hint, ...expected.split(/\r?\n/)]);
  });
}
