import assert from "node:assert/strict";
import type { Formatter } from "../../cli/formatters/index.ts";
import { findEdits, mergeFiles } from "../../cli/merge/index.ts";

type Content = string | Buffer;

interface Options {
  path?: string;
  prefer?: "ours" | "theirs";
  formatter?: Formatter;
}

export const text = (...lines: string[]): string => lines.map((line) => `${line}\n`).join("");

export async function mergeBytes(
  base: Content,
  local: Content,
  upstream: Content,
  options: Options = {},
) {
  const file = {
    path: options.path ?? "/project/index.ts",
    base: Buffer.from(base),
    local: Buffer.from(local),
    upstream: Buffer.from(upstream),
    labels: { ours: "ours", theirs: "theirs" },
  };
  const [result] = await mergeFiles([file], options);
  return result;
}

export async function merge(base: Content, local: Content, upstream: Content, options?: Options) {
  const result = await mergeBytes(base, local, upstream, options);
  assert.ok("content" in result, "the file is unmergeable");
  return { text: result.content.toString(), conflicts: result.conflicts };
}

/** The text of a merge that must not conflict. */
export async function merged(base: Content, local: Content, upstream: Content, options?: Options) {
  const result = await merge(base, local, upstream, options);
  assert.equal(result.conflicts, 0, result.text);
  return result.text;
}

export async function edits(base: Content, local: Content, path = "/project/index.ts") {
  const [result] = await findEdits([{ path, base: Buffer.from(base), local: Buffer.from(local) }]);
  return { edited: result.edited, original: result.original.toString() };
}
