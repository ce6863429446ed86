// What the security module costs. Arguments pick parts: overhead, checks, memory, accuracy.
import { accuracy } from "./accuracy.ts";
import { checks } from "./checks.ts";
import { memory } from "./memory.ts";
import { overhead } from "./overhead.ts";

const chosen = process.argv.slice(2);
for (const [name, run] of Object.entries({ overhead, checks, accuracy, memory })) {
  if (chosen.length === 0 || chosen.includes(name)) await run();
}
