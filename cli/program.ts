// Every command, flag and line of help. A command's code is loaded only when it runs.
import { resolve } from "node:path";
import { Command, Option } from "commander";
import manifest from "../package.json" with { type: "json" };
import type { Outcome } from "./commands/command.ts";
import { CliError } from "./errors.ts";
import { isFolder } from "./project/files.ts";
import { RUNTIMES } from "./project/runtime.ts";

export function createProgram(finish: (outcome: Outcome) => Promise<void>): Command {
  const program = new Command("raven")
    .description("A web framework that you own, and that still takes updates.")
    .version(manifest.version, "-v, --version", "print the version")
    .option("--cwd <dir>", "run as if started in this folder")
    .option("--json", "print one JSON document on stdout")
    .option("--verbose", "list every file, and show stack traces")
    .helpOption("-h, --help", "show help")
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: () => {} })
    .exitOverride()
    .hook("preAction", (_program, command) => {
      const cwd = resolve(program.opts()["cwd"] ?? ".");
      if (!isFolder(cwd))
        throw new CliError("usage", `There is no folder ${cwd}.`, "Check `--cwd`.");
      for (const [name, value] of Object.entries({ ...program.opts(), cwd })) {
        command.setOptionValue(name, value);
      }
    });

  const reads = (command: Command): Command =>
    command.option(
      "--registry <source>",
      "a folder, URL, git+<url>, github:<repo> or npm:<package>",
    );
  const writes = (command: Command): Command =>
    command
      .option("-y, --yes", "ask nothing, and take the defaults")
      .option("--dry-run", "show the plan, and write nothing")
      .option("--no-install", "list packages in package.json, but don't install them")
      .option("--no-format", "don't run the project's formatter");
  const define = (usage: string, description: string): Command =>
    program.command(usage).description(description);

  const init = define("init [dir]", "set up a new or existing project")
    .addOption(new Option("--template <name>", "a starter app").choices(["minimal", "api", "none"]))
    .addOption(new Option("--runtime <name>", "detected if left out").choices(RUNTIMES))
    .option("--root <dir>", "where modules go (default: raven, or RAVEN_ROOT)")
    .option("--alias", "also map @raven.js/* in tsconfig.json")
    .option("--agents", "add notes for coding agents")
    .action(async (dir, options) =>
      finish(await (await import("./commands/init.ts")).init(dir, options)),
    );
  writes(reads(init));

  const add = define("add [module...]", "copy modules into the project")
    .option("--overwrite", "reset an installed module to upstream")
    .action(async (names, options) =>
      finish(await (await import("./commands/add.ts")).add(names, options)),
    );
  writes(reads(add));

  reads(define("list", "show the modules on offer")).action(async (options) =>
    finish(await (await import("./commands/list.ts")).list(options)),
  );

  reads(define("status", "show what you and upstream did to each file")).action(async (options) =>
    finish(await (await import("./commands/status.ts")).status(options)),
  );

  const diff = define("diff [module...]", "show what an update would change")
    .option("--local", "show your own edits instead")
    .option("--stat", "show only the number of changed lines")
    .option("--exit-code", "exit with 1 if there are differences")
    .action(async (names, options) =>
      finish(await (await import("./commands/diff.ts")).diff(names, options)),
    );
  reads(diff);

  const update = define("update [module...]", "merge upstream's changes into your files")
    .addOption(new Option("--ours", "settle conflicts with your lines").conflicts("theirs"))
    .option("--theirs", "settle conflicts with upstream's lines")
    .option("--allow-downgrade", "accept a registry that is older than your copy")
    .action(async (names, options) =>
      finish(await (await import("./commands/update.ts")).update(names, options)),
    );
  writes(reads(update));

  const remove = define("remove <module...>", "delete modules")
    .option("--force", "even if they are edited, needed or imported")
    .action(async (names, options) =>
      finish(await (await import("./commands/remove.ts")).remove(names, options)),
    );
  writes(remove);

  const undo = define("undo", "revert the last add, update or remove")
    .option("--force", "even if its files have changed since")
    .action(async (options) => finish(await (await import("./commands/undo.ts")).undo(options)));
  writes(undo);

  reads(define("guide <module>", "print a module's guide")).action(async (name, options) =>
    finish(await (await import("./commands/guide.ts")).guide(name, options)),
  );

  const build = define("build [dir]", "check a folder of modules, and write a registry")
    .option("--out <dir>", "where to write it", "dist")
    .addOption(
      new Option("--format <name>", "what to write").choices(["raven", "shadcn"]).default("raven"),
    )
    .option("--dry-run", "check, and write nothing")
    .action(async (dir, options) =>
      finish(await (await import("./commands/build.ts")).build(dir, options)),
    );
  // Accepted as on every command that writes, though a build asks, installs and formats nothing.
  for (const flag of ["-y, --yes", "--no-install", "--no-format"])
    build.addOption(new Option(flag).hideHelp());
  reads(build);

  return program;
}
