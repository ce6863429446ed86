import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { repository } from "./support/runtimes.ts";

const source = join(repository, "source");
const modules = readdirSync(source);

test("every module has a README and a GUIDE", () => {
  for (const name of modules) {
    const files = readdirSync(join(source, name));
    assert.ok(files.includes("README.md") && files.includes("GUIDE.md"), name);
  }
});

test("every ts block in the modules' Markdown type-checks", (context) => {
  // Under test/, where the packages that the examples import are installed.
  mkdirSync(join(repository, "test/.cache"), { recursive: true });
  const folder = mkdtempSync(join(repository, "test/.cache/examples-"));
  context.after(() => rmSync(folder, { recursive: true }));

  let count = 0;
  for (const name of modules) {
    for (const page of readdirSync(join(source, name)).filter((file) => file.endsWith(".md"))) {
      const text = readFileSync(join(source, name, page), "utf8");
      for (const block of text.matchAll(/^ *```(?:ts|typescript)\b.*\n([\s\S]*?)^ *```/gm)) {
        // system/openapi/client.test.ts generates this file, and then compiles and runs the example.
        if (name === "openapi" && block[1].includes('"./api.d.ts"')) continue;
        // Padded, so that an error gives the line's number in the page.
        const padding = "\n".repeat(text.slice(0, block.index).split("\n").length);
        writeFileSync(join(folder, `${name}-${page}-${++count}.mts`), padding + block[1]);
      }
    }
  }
  assert.ok(count > modules.length, `only ${count} examples were found`);

  const compilerOptions = {
    paths: { "#raven/*": [join(source, "*/index.ts")] },
    // An example may name a value only to show its type.
    noUnusedLocals: false,
  };
  const config = { extends: join(repository, "tsconfig.json"), compilerOptions, include: ["*"] };
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify(config));
  const tsc = spawnSync(join(repository, "node_modules/.bin/tsc"), {
    cwd: folder,
    encoding: "utf8",
  });
  assert.equal(tsc.status, 0, tsc.stdout + tsc.stderr);
});
