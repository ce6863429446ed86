import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { runtimes } from "../../../test/support/runtimes.ts";
import { table } from "../shared/measure.ts";

const worker = fileURLToPath(new URL("overhead-worker.ts", import.meta.url));

export function overhead(): void {
  const places = [
    { name: "Bun", ...runtimes.bun, args: [] },
    { name: "Node, with the Response that `serve` uses", ...runtimes.node, args: ["stand-in"] },
    { name: "Node, with its own Response", ...runtimes.node, args: [] },
  ];
  table("A request, in process", [
    ["", "Bare app, µs", "With securityPlugin, µs", "Added, µs"],
    ...places.map(({ name, command, run, args }) => {
      const output = execFileSync(command, [...run, worker, ...args], { encoding: "utf8" });
      const [bare, secured]: [number, number] = JSON.parse(output);
      return [name, ...[bare, secured, secured - bare].map((time) => time.toFixed(2))];
    }),
  ]);
}
