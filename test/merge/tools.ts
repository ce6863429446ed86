// The five real formatters, each with two sets of settings that differ from upstream's and each other.
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { run } from "../support/cli.ts";
import { repository } from "../support/runtimes.ts";

const packages = join(repository, "test/node_modules");
const file = (name: string, settings: object) => ({ [name]: `${JSON.stringify(settings)}\n` });

const NARROW = {
  printWidth: 50,
  singleQuote: true,
  semi: false,
  useTabs: true,
  proseWrap: "always",
};
const WIDE = { printWidth: 120, tabWidth: 4, trailingComma: "none" };

const plugins = ["typescript", "markdown"].map(
  (name) => `./node_modules/@dprint/${name}/plugin.wasm`,
);

export const tools = {
  Prettier: {
    packages,
    narrow: file(".prettierrc", NARROW),
    wide: file(".prettierrc", WIDE),
    ignoring: (folder: string) => ({ ...file(".prettierrc", NARROW), ".prettierignore": folder }),
    format: ["prettier", "--write", "raven"],
    check: ["prettier", "--check", "raven"],
  },
  Biome: {
    packages: join(repository, "node_modules"),
    narrow: file("biome.json", {
      formatter: { lineWidth: 50 },
      javascript: { formatter: { quoteStyle: "single", semicolons: "asNeeded" } },
    }),
    wide: file("biome.json", {
      formatter: { lineWidth: 120, indentStyle: "space", indentWidth: 4 },
    }),
    ignoring: (folder: string) => file("biome.json", { files: { includes: ["**", `!${folder}`] } }),
    format: ["biome", "check", "--write", "--linter-enabled=false", "raven"],
    check: ["biome", "check", "--linter-enabled=false", "raven"],
  },
  oxfmt: {
    packages,
    narrow: file(".oxfmtrc.json", { ...NARROW, sortImports: {} }),
    wide: file(".oxfmtrc.json", { ...WIDE, sortImports: {} }),
    ignoring: (folder: string) => file(".oxfmtrc.json", { ignorePatterns: [folder] }),
    format: ["oxfmt", "raven"],
    check: ["oxfmt", "--check", "raven"],
  },
  dprint: {
    packages,
    narrow: file("dprint.json", {
      plugins,
      lineWidth: 50,
      useTabs: true,
      typescript: { quoteStyle: "preferSingle", semicolons: "asi" },
    }),
    wide: file("dprint.json", { plugins, lineWidth: 120, indentWidth: 4 }),
    ignoring: (folder: string) => file("dprint.json", { plugins, excludes: [folder] }),
    format: ["dprint", "fmt", "raven/**"],
    check: ["dprint", "check", "raven/**"],
  },
  "deno fmt": {
    packages,
    narrow: file("deno.json", {
      fmt: { lineWidth: 50, singleQuote: true, semiColons: false, useTabs: true },
    }),
    wide: file("deno.json", { fmt: { lineWidth: 120, indentWidth: 4 } }),
    ignoring: (folder: string) => file("deno.json", { fmt: { exclude: [folder] } }),
    format: ["deno", "fmt", "raven"],
    check: ["deno", "fmt", "--check", "raven"],
  },
};

type Tool = (typeof tools)[keyof typeof tools];

// dprint compiles its plugins once for each cache, and the user's own is not the tests' to fill.
process.env["DPRINT_CACHE_DIR"] = join(repository, ".cache", "dprint");

export function install(dir: string, tool: Tool): string {
  symlinkSync(tool.packages, join(dir, "node_modules"));
  return dir;
}

export function runTool(dir: string, tool: Tool, action: "format" | "check") {
  const [command = "", ...args] = tool[action];
  return run(dir, join(tool.packages, ".bin", command), args, { DENO_NO_UPDATE_CHECK: "1" });
}
