import { printStatus } from "../output/status.ts";
import { inspectProject } from "../plan/status.ts";
import { Catalog } from "../project/catalog.ts";
import { type Options, type Outcome, requireProject } from "./command.ts";

export async function status(options: Options): Promise<Outcome> {
  const project = await requireProject(options);
  const modules = await inspectProject(
    project,
    new Catalog(project.dir, project.settings, options),
  );
  return { json: { modules }, print: () => printStatus(modules, options.verbose === true) };
}
