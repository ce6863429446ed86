import { inMirror } from "./mirror.ts";
import { runTool } from "./run.ts";
import { type Adapter, oxfmt } from "./tools.ts";

export const format: Adapter = (files, { root, location }) =>
  inMirror(files, { root, configs: oxfmt.configs }, (cwd) =>
    runTool(oxfmt, location, ["--no-error-on-unmatched-pattern"], { cwd }),
  );
