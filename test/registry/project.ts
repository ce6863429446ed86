import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { repository } from "../support/runtimes.ts";
import { folderOf } from "./fixtures.ts";

export const cli = `${repository}dist/raven.cjs`;
export type Env = Record<string, string | undefined>;

/** The machine's own proxies and git and npm settings must not reach the tests' servers. */
function isolated(): Env {
  const home = folderOf();
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/proxy|^npm_|^git_|^raven_|_color$|^node_(?:extra|test)/i.test(name),
  );
  return {
    ...Object.fromEntries(inherited),
    GIT_CONFIG_GLOBAL: join(home, "gitconfig"),
    GIT_CONFIG_NOSYSTEM: "1",
    npm_config_userconfig: join(home, "npmrc"),
    npm_config_globalconfig: join(home, "global-npmrc"),
    npm_config_cache: join(home, "cache"),
  };
}
const environment = isolated();

/** Not synchronous, since the tests' servers run in this process. */
export async function run(command: string, args: string[], cwd: string, env: Env = {}) {
  const child = spawn(command, args, {
    cwd,
    env: { ...environment, ...env },
    stdio: ["ignore", "pipe", "pipe"],
  });
  const [stdout, stderr, [code]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, "close"),
  ]);
  return { code, stdout, stderr, output: stdout + stderr };
}

export const raven = (cwd: string, args: string[], env: Env = {}) =>
  run(process.execPath, [cli, ...args], cwd, env);

export async function succeeds(cwd: string, args: string[], env: Env = {}) {
  const result = await raven(cwd, args, env);
  assert.equal(result.code, 0, result.output);
  return result;
}

let initialised: Promise<string> | undefined;

/** A project that has `core`, and these registries in its raven.json. */
export async function newProject(registries: object = {}): Promise<string> {
  initialised ??= (async () => {
    const dir = folderOf();
    await succeeds(dir, ["init", "--template", "none", "--runtime", "node", "--no-install"]);
    return dir;
  })();
  const dir = folderOf();
  cpSync(await initialised, dir, { recursive: true });
  const settings = { ...JSON.parse(read(dir, "raven.json")), registries };
  writeFileSync(join(dir, "raven.json"), JSON.stringify(settings));
  return dir;
}

export const read = (dir: string, path: string) => readFileSync(join(dir, path), "utf8");

export function edit(dir: string, path: string, before: string, after: string): void {
  assert.ok(read(dir, path).includes(before), `${path} has no ${before}`);
  writeFileSync(
    join(dir, path),
    read(dir, path).replace(before, () => after),
  );
}

export function contentsOf(dir: string): Record<string, string> {
  const entries = readdirSync(dir, { recursive: true, withFileTypes: true }).map((entry) => {
    const path = join(entry.parentPath, entry.name);
    return [path, entry.isFile() ? readFileSync(path, "latin1") : ""];
  });
  return Object.fromEntries(entries);
}

export const SECRET = "s3cret-t0ken";

/** Asserts a refusal: exit 2, this code and message, no secret, and nothing written or left behind. */
export async function refuses(
  dir: string,
  args: string[],
  code: string,
  message: RegExp,
  env: Env = {},
) {
  const before = contentsOf(dir);
  const TMPDIR = folderOf();
  const result = await raven(dir, [...args, "--json", "--verbose"], { ...env, TMPDIR });
  assert.equal(result.code, 2, result.output);
  const { error } = JSON.parse(result.stdout);
  assert.match(error.message, message);
  assert.equal(error.code, code, error.message);
  assert.ok(error.hint && result.stderr.includes(error.hint.slice(0, 5)), result.stderr);
  for (const hidden of [SECRET, btoa(`user:${SECRET}`), "\x1b"])
    assert.ok(!result.output.includes(hidden), result.output);
  assert.deepEqual(contentsOf(dir), before);
  assert.deepEqual(
    readdirSync(TMPDIR).filter((name) => name.startsWith("raven")),
    [],
  );
  return error;
}
