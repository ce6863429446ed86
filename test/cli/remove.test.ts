import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { createProject, json, ok, read, refuses, snapshot, write } from "../support/cli.ts";
import { projectWith } from "./fixture.ts";

const kit = () =>
  projectWith({ "index.ts": "a();\n", "deep/b.ts": "b();\n" }, { dependencies: { zod: "^4.0.0" } })
    .dir;

test("remove deletes the module's files, and names the packages it leaves", () => {
  const dir = kit();
  write(dir, { "src/a.ts": '// import "#raven/kit"\nconst s = "#raven/kit";\n' });
  const before = snapshot(dir);
  assert.deepEqual(json(dir, "remove", "kit").unusedPackages, ["zod"]);
  assert.ok(!existsSync(join(dir, "raven")));
  ok(dir, "undo");
  assert.deepEqual(snapshot(dir), before);
});

test("remove refuses to lose an edit, and with --force still spares the user's own files", () => {
  const dir = kit();
  write(dir, { "raven/kit/index.ts": "mine();\n", "raven/kit/own.ts": "own();\n" });
  refuses(dir, ["remove", "kit"], "has_edits", /raven\/kit\/index\.ts[\s\S]*--force/);
  ok(dir, "remove", "kit", "--force");
  assert.deepEqual(snapshot(join(dir, "raven")), { "kit/own.ts": "own();\n" });
});

test("remove refuses a module that project code imports, in any spelling", () => {
  const dir = kit();
  for (const specifier of [
    "#raven/kit",
    "@raven.js/kit",
    "../raven/kit",
    "../raven/kit/deep/b.js",
  ]) {
    write(dir, { "src/a.tsx": `const a = <p>it's</p>;\nawait import("${specifier}");\n` });
    refuses(dir, ["remove", "kit"], "still_needed", /src\/a\.tsx:2/);
  }
});

test("remove refuses a module that another needs, unless both go", () => {
  const dir = createProject();
  ok(dir, "add", "schema-validator");
  refuses(dir, ["remove", "core"], "still_needed", /needed by schema-validator/);
  ok(dir, "remove", "core", "schema-validator");
  assert.deepEqual(json(dir, "status").modules, []);
});

test("undo works once, and refuses to lose later changes without --force", () => {
  const dir = createProject();
  refuses(dir, ["undo"], "nothing_to_undo");
  const before = snapshot(dir);
  ok(dir, "add", "schema-validator");
  ok(dir, "update");
  write(dir, { "raven/schema-validator/index.ts": "mine();\n" });
  refuses(dir, ["undo"], "files_changed", /index\.ts[\s\S]*--force/);
  ok(dir, "undo", "--force", "--dry-run");
  assert.equal(read(dir, "raven/schema-validator/index.ts"), "mine();\n");
  ok(dir, "undo", "--force");
  assert.deepEqual(snapshot(dir), before);
  refuses(dir, ["undo"], "nothing_to_undo");
});

test("remove sees imports through an alias, and in a component", () => {
  const { dir } = projectWith({ "index.ts": "export const kit = 1;\n" });
  write(dir, {
    "src/a.ts": 'import "@/raven/kit";\n',
    "src/b.vue": "<template>It's here</template>\n<script>\nimport '#raven/kit'\n</script>\n",
    "src/c.astro": '---\nimport "~/raven/kit/index.js";\n---\n<script></script>\n',
  });
  refuses(dir, ["remove", "kit"], "still_needed", /a\.ts:1, src\/b\.vue:3 and src\/c\.astro:2/);
});
