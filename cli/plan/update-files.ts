// The merge table: what becomes of each file, given what the user and upstream did to it.
import { mergeFiles } from "../merge/index.ts";
import { modeOf, sameBytes } from "../project/files.ts";
import { absolutePath, placeOf } from "../project/project.ts";
import { isAsWritten, type ModuleRecord, type TrackedFile, track } from "../project/records.ts";
import { editedAmong } from "./local.ts";
import { type Pair, pairFiles, upstreamState } from "./pairs.ts";
import type { FileReport, Planner } from "./plan.ts";

export interface MergeOptions {
  prefer: "ours" | "theirs" | undefined;
  /** Names upstream's side in conflict markers. */
  label: string;
}

/** A file that upstream has, and that it has added, changed or renamed. */
interface Incoming {
  file: string;
  path: string;
  upstream: Buffer;
  old: Pair["old"];
  /** Where the user's copy is, which is not `path` after a rename. */
  localPath: string;
  local: Buffer | undefined;
}

/** Plans one module's files. Gives what happened to each, and the bases for its next record. */
export async function updateFiles(
  planner: Planner,
  record: ModuleRecord,
  upstream: Map<string, Buffer>,
  options: MergeOptions,
): Promise<{ reports: FileReport[]; bases: Map<string, TrackedFile> }> {
  const update = new FileUpdate(planner, record, options);
  const pairs = pairFiles(record.files, upstream).flatMap((pair) =>
    update.splitBlockedRename(pair),
  );
  const incoming = pairs.flatMap((pair) => update.incoming(pair));

  await update.remove(pairs.flatMap((pair) => (pair.old && !pair.new ? [pair.old] : [])));
  await update.create(incoming.filter(({ old, local }) => !old && !local));
  update.skip(incoming.filter(({ old, local }) => old && !local));
  await update.merge(incoming.flatMap(({ local, ...file }) => (local ? [{ ...file, local }] : [])));

  const reports = update.reports.sort((a, b) => (a.path < b.path ? -1 : 1));
  return { reports, bases: update.bases };
}

class FileUpdate {
  readonly reports: FileReport[] = [];
  readonly bases: Map<string, TrackedFile>;
  readonly #planner: Planner;
  readonly #record: ModuleRecord;
  readonly #options: MergeOptions;

  constructor(planner: Planner, record: ModuleRecord, options: MergeOptions) {
    this.#planner = planner;
    this.#record = record;
    this.#options = options;
    this.bases = new Map(record.files);
  }

  /** When the user has a file under both names, neither may replace the other. */
  splitBlockedRename(pair: Pair): Pair[] {
    if (!pair.old || !pair.new || pair.old.file === pair.new.file) return [pair];
    const { draft } = this.#planner;
    const from = this.#place(pair.old.file);
    const to = this.#place(pair.new.file);
    if (from.toLowerCase() === to.toLowerCase() && sameBytes(draft.read(from), draft.read(to))) {
      draft.vacate(to);
    }
    return draft.read(from) && draft.read(to) ? [{ old: pair.old }, { new: pair.new }] : [pair];
  }

  incoming(pair: Pair): Incoming[] {
    if (!pair.new || upstreamState(pair) === "unchanged") return [];
    const { draft } = this.#planner;
    const { file, content: upstream } = pair.new;
    const path = this.#place(file);
    const oldPath = this.#place(pair.old?.file ?? file);
    const localPath = draft.read(oldPath) ? oldPath : path;
    return [{ file, path, upstream, old: pair.old, localPath, local: draft.read(localPath) }];
  }

  /** Upstream removed these. An edited one stays, as the user's own file. */
  async remove(removed: NonNullable<Pair["old"]>[]): Promise<void> {
    const { draft, project } = this.#planner;
    const files = removed.map((old) => {
      const path = this.#place(old.file);
      return { ...old, path, local: draft.read(path) };
    });
    const edited = await editedAmong(project, files);
    for (const { file, path, local } of files) {
      this.bases.delete(file);
      if (!edited.has(path)) draft.write(path, undefined);
      if (local) this.reports.push({ path, action: edited.has(path) ? "kept" : "deleted" });
    }
  }

  async create(files: Incoming[]): Promise<void> {
    const styled = await this.#restyle(files);
    for (const file of files) {
      const content = styled.get(file.path) ?? file.upstream;
      this.#settle(file, content, track(file.upstream, content), { action: "added" });
    }
  }

  /** The user deleted these, and they stay deleted. */
  skip(files: Incoming[]): void {
    for (const file of files)
      this.#settle(file, undefined, { base: file.upstream }, { action: "skipped" });
  }

  async merge(files: (Incoming & { local: Buffer })[]): Promise<void> {
    if (files.length === 0) return;
    const { project } = this.#planner;
    const { prefer, label } = this.#options;
    const results = await mergeFiles(
      files.map(({ path, old, local, upstream }) => ({
        path: absolutePath(project, path),
        base: old?.base ?? Buffer.alloc(0),
        local,
        upstream,
        labels: { ours: "yours", theirs: label },
      })),
      { formatter: project.formatter, prefer },
    );

    for (const [index, file] of files.entries()) {
      const result = results[index];
      if (!result) continue;
      const { old, local, upstream } = file;
      const merged = "content" in result ? result : undefined;
      const base = { base: upstream };

      if (old && isAsWritten(old, local)) {
        // There is no edit to keep, even if the formatter that wrote the file is gone.
        const isClean = merged?.conflicts === 0 && prefer !== "ours";
        const content = isClean
          ? merged.content
          : ((await this.#restyle([file])).get(file.path) ?? upstream);
        this.#settle(file, content, track(upstream, content), { action: "updated" });
      } else if ("unmergeable" in result) {
        const content = prefer === "ours" ? local : upstream;
        if (prefer) this.#settle(file, content, base, { action: "merged", settled: prefer });
        // The base stays too, so that the file is reported until the user picks a side.
        else
          this.reports.push({
            path: file.localPath,
            action: "unmergeable",
            reason: result.unmergeable,
          });
      } else if (result.conflicts > 0) {
        this.#settle(file, result.content, base, {
          action: "conflict",
          conflicts: result.conflicts,
        });
      } else if (prefer && result.isSettled) {
        this.#settle(file, result.content, base, { action: "merged", settled: prefer });
      } else {
        const isAdopted = !old && result.content.equals(local);
        const action = isAdopted ? "adopted" : result.wasUnedited ? "updated" : "merged";
        this.#settle(file, result.content, base, { action });
      }
    }
  }

  #settle(
    { file, path, old, localPath }: Incoming,
    content: Buffer | undefined,
    base: TrackedFile,
    report: Omit<FileReport, "path">,
  ): void {
    const { draft, project } = this.#planner;
    draft.write(localPath, undefined);
    draft.write(path, content);
    if (localPath !== path) draft.setMode(path, modeOf(absolutePath(project, localPath)));
    if (old) this.bases.delete(old.file);
    this.bases.set(file, base);
    const isRenamed = old && old.file !== file;
    this.reports.push({ path, ...report, ...(isRenamed && { from: this.#place(old.file) }) });
  }

  #restyle(files: Incoming[]): Promise<Map<string, Buffer>> {
    return this.#planner.restyle(new Map(files.map(({ path, upstream }) => [path, upstream])));
  }

  #place(file: string): string {
    return placeOf(this.#planner.project, this.#record, file);
  }
}
