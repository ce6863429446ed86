// Builds dist/: the bundled CLI, the registry made from source/, the templates and the schemas.
import { chmodSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build, type Plugin, transform } from "esbuild";
import { writeOutputFolder } from "../cli/apply/output-folder.ts";
import { readIfPresent, sameBytes, walk } from "../cli/project/files.ts";
import { buildRegistry } from "../registry/build.ts";

const root = fileURLToPath(new URL("..", import.meta.url));
const dist = join(root, "dist");

/** commander loads child_process up front, for a feature that Raven doesn't use. That is slow. */
const lazyChildProcess: Plugin = {
  name: "lazy-child-process",
  setup(bundler) {
    bundler.onResolve({ filter: /^node:child_process$/ }, ({ importer, path }) =>
      /[\\/]commander[\\/]/.test(importer) ? { path, namespace: "lazy" } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: "lazy" }, () => ({
      contents: 'exports.spawn = (...args) => require("child_process").spawn(...args);',
    }));
  },
};

// Node starts CommonJS sooner than ES modules, but esbuild splits only the latter into chunks.
const { outputFiles, metafile } = await build({
  absWorkingDir: root,
  entryPoints: { raven: "cli/main.ts" },
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20.19",
  mainFields: ["module", "main"],
  outdir: dist,
  outExtension: { ".js": ".cjs" },
  plugins: [lazyChildProcess],
  metafile: true,
  write: false,
});

const files = new Map<string, Buffer>();
for (const { path, text } of outputFiles) {
  const name = basename(path);
  // Only the chunks are required lazily: an import() of the user's Prettier has to stay one.
  const lazy = text.replace(
    /\bimport\(("\.\/[^"]+\.cjs")\)/g,
    "Promise.resolve().then(() => require($1))",
  );
  const { code } = await transform(lazy, {
    format: "cjs",
    target: "node20.19",
    minifyWhitespace: true,
    minifySyntax: true,
    ...(name === "raven.cjs" && { banner: "#!/usr/bin/env node" }),
  });
  files.set(name, Buffer.from(code));
}

const registry = await buildRegistry(join(root, "source"), { format: "raven" });
for (const [path, content] of registry.files) files.set(`registry/${path}`, content);
for (const path of ["cli/project/raven.schema.json", "registry/registry.schema.json"]) {
  files.set(basename(path), readFileSync(join(root, path)));
}
files.set("THIRD-PARTY-LICENSES.txt", Buffer.from(licences(Object.keys(metafile.inputs))));

for (const path of walk(join(root, "templates"))) {
  files.set(`templates/${path}`, readFileSync(join(root, "templates", path)));
}

// Only what differs is touched, so a command that is running from dist/ goes on working.
const changed = [...files].filter(
  ([path, content]) => !sameBytes(readIfPresent(join(dist, path)), content),
);
writeOutputFolder(dist, new Map(changed));
for (const path of walk(dist)) if (!files.has(path)) rmSync(join(dist, path));
chmodSync(join(dist, "raven.cjs"), 0o755);

/** The bundled libraries' licences ask that their notices travel with their code. */
function licences(inputs: string[]): string {
  const packages = new Set(
    inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []),
  );
  return [...packages]
    .sort()
    .map((folder) => {
      const file = readdirSync(join(root, folder)).find((name) => /^licen[cs]e/i.test(name));
      const name = folder.slice(folder.lastIndexOf("node_modules/") + "node_modules/".length);
      return `${name}\n\n${file ? readFileSync(join(root, folder, file), "utf8").trim() : "See its package."}\n`;
    })
    .join(`\n${"-".repeat(80)}\n\n`);
}
