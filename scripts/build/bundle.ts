import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type BuildOptions, build, type Plugin } from "esbuild";
import { unicodeEscape } from "../../cli/output/words.ts";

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

/** jsonc-parser's formatter is unused too, but fills its tables on load unless marked as droppable. */
const noJsonFormatter: Plugin = {
  name: "no-json-formatter",
  setup(bundler) {
    bundler.onResolve(
      { filter: /\/(format|edit|string-intern)(\.js)?$/ },
      ({ importer, path, resolveDir }) =>
        importer.includes("jsonc-parser")
          ? { path: join(resolveDir, path.replace(/(\.js)?$/, ".js")), sideEffects: false }
          : undefined,
    );
  },
};

/** The executable, the CLI that it launches, and the licences of the libraries inside that. */
export async function bundleCli(root: string): Promise<Map<string, Buffer>> {
  const bundle = (entry: string, options: BuildOptions) =>
    build({
      ...options,
      absWorkingDir: root,
      entryPoints: [entry],
      bundle: true,
      format: "cjs",
      platform: "node",
      target: "node20.19",
      mainFields: ["module", "main"],
      metafile: true,
      write: false,
    });
  const launcher = await bundle("cli/launch.ts", { banner: { js: "#!/usr/bin/env node" } });
  const cli = await bundle("cli/main.ts", {
    // The launcher runs it as a script: one function, and no module loader for `import()`.
    banner: { js: "(function (require, __dirname) {" },
    footer: { js: "})" },
    supported: { "dynamic-import": false },
    minify: true,
    lineLimit: 200,
    legalComments: "none",
    plugins: [lazyChildProcess, noJsonFormatter],
  });
  return new Map([
    ["raven.cjs", Buffer.from(launcher.outputFiles[0]?.contents ?? [])],
    ["cli.js", Buffer.from(toAscii(cli.outputFiles[0]?.text ?? ""))],
    ["THIRD-PARTY-LICENSES.txt", Buffer.from(licences(root, Object.keys(cli.metafile.inputs)))],
  ]);
}

/** esbuild leaves regular expressions unescaped, and one wide character doubles a string's size. */
function toAscii(code: string): string {
  return code.replace(/[\x80-\uffff]/g, unicodeEscape);
}

function licences(root: string, inputs: string[]): string {
  const folders = inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
  const notices = [...new Set(folders)].sort().map((folder) => {
    const file = readdirSync(join(root, folder)).find((name) => /^licen[cs]e/i.test(name));
    const text = file ? readFileSync(join(root, folder, file), "utf8").trim() : "See its package.";
    return `${folder.replace(/^.*node_modules\//, "")}\n\n${text}\n`;
  });
  return notices.join(`\n${"-".repeat(80)}\n\n`);
}
