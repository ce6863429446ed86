// The everyday commands, with no formatter, against an empty Node process.
import assert from "node:assert/strict";
import { createProject, edit, ok } from "../../test/support/cli.ts";
import { alternate, median, ratios, table, withSpread } from "./shared/measure.ts";
import { copyOf, timeNode, timeRaven } from "./shared/processes.ts";

const fresh = createProject({ "package.json": "{}\n" }, "--runtime", "node");

const untouched = copyOf(fresh);
ok(untouched, "add", "schema-validator", "--no-install");

// The user has changed one file. Editing another's base too makes it upstream that changed that one.
const edited = copyOf(untouched);
edit(edited, "raven/core/body.ts", "jsonDepth: 128", "jsonDepth: 64");
for (const path of ["raven/core/pipeline.ts", ".raven/core.json"]) {
  edit(edited, path, "Method Not Allowed", "Wrong Method");
}

function command(label: string, project: () => string, output: RegExp) {
  return {
    label,
    time(): number {
      const { milliseconds, stdout } = timeRaven(project(), label.split("`")[1]?.split(" ") ?? []);
      assert.match(stdout, output);
      return milliseconds;
    },
  };
}

const empty = { label: "`node -e 0`", time: () => timeNode(fresh, ["-e", "0"]).milliseconds };
const contestants = [
  empty,
  command("`add schema-validator --no-install`", () => copyOf(fresh), /GUIDE\.md/),
  command("`status`", () => untouched, /schema-validator/),
  command("`diff`", () => untouched, /^$/),
  command("`status`, after a change on each side", () => edited, /body\.ts/),
  command("`diff`, after a change on each side", () => edited, /^\+.*Method Not Allowed/m),
];

const timesOf = await alternate(contestants, 101, ({ time }) => time());
table("A command, from start to exit", [
  ["", "Milliseconds", "÷ `node -e 0`"],
  ...contestants.map((one) => [
    one.label,
    median(timesOf(one)).toFixed(1),
    withSpread(ratios(timesOf(one), timesOf(empty))),
  ]),
]);
