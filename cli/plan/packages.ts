import { basename } from "node:path";
import { type JsonObject, objectOr, toJsonFile } from "../project/json.ts";
import type { Planner } from "./plan.ts";

export const PACKAGE_FILE = "package.json";
const SECTIONS = ["dependencies", "devDependencies", "peerDependencies", "optionalDependencies"];

/** The project's package.json, which the plan creates if there is none. */
export function ensureManifest({ draft }: Planner): JsonObject {
  const existing = draft.readJson(PACKAGE_FILE);
  if (existing) return existing;
  const name = basename(draft.dir)
    .toLowerCase()
    .replace(/[^a-z0-9._-]+/g, "-")
    .replace(/^[._-]+|-+$/g, "");
  const manifest = { name: name || "app", private: true, type: "module" };
  draft.write(PACKAGE_FILE, toJsonFile(manifest));
  return manifest;
}

export function listedRange(manifest: JsonObject, name: string): unknown {
  const section = SECTIONS.map((key) => objectOr(manifest[key])).find((packages) =>
    Object.hasOwn(packages, name),
  );
  return section?.[name];
}

/** Lists the packages that the project lacks. A range that the user has is never changed. */
export function requirePackages(
  planner: Planner,
  packages: Record<string, string>,
  section = "dependencies",
): void {
  for (const [name, range] of Object.entries(packages)) {
    if (listedRange(ensureManifest(planner), name) !== undefined) continue;
    planner.draft.setJson(PACKAGE_FILE, [section, name], range);
    planner.packages.push({ name, range });
  }
}
