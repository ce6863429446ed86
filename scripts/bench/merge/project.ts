// A project in which one module is about to be updated, through the built CLI.
import { ok, publish, tempDir, write } from "../../../test/support/cli.ts";

export interface Versions {
  base: string;
  upstream: string;
  user: string;
}

export const pathOf = (index: number): string => `raven/sample/file-${index}.ts`;

/** Adds each base, writes the user's copy over it, and publishes upstream. */
export function prepareUpdate(files: Versions[]): string {
  const module = (version: keyof Versions) => {
    const entries = files.map((file, index) => [`file-${index}.ts`, file[version]]);
    return { sample: { files: Object.fromEntries(entries) } };
  };
  const registry = publish(tempDir(), "1.0.0", module("base"));
  const project = tempDir({ "package.json": "{}\n" });
  ok(project, "init", "--template", "none", "--no-install");
  ok(project, "add", "sample", "--registry", registry, "--no-install");
  write(project, Object.fromEntries(files.map((file, index) => [pathOf(index), file.user])));
  publish(registry, "2.0.0", module("upstream"));
  return project;
}

export const UPDATE = ["update", "sample", "--no-install"];
