import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { testEach } from "../../modules/sql/databases.ts";
import { environment } from "../../support/cli.ts";
import { runtimes } from "../../support/runtimes.ts";

const script = fileURLToPath(new URL("slow-app.ts", import.meta.url));

for (const [runtime, { command, run }] of Object.entries(runtimes)) {
  testEach(`on ${runtime}, SIGTERM lets open transactions finish, then closes`, async (context) => {
    const { sql, dialect, url, table, ids } = context;
    const name = await table();
    const child = spawn(command, [...run, script, dialect, url, name], {
      env: environment(),
      stdio: ["ignore", "pipe", "inherit"],
    });
    const exited = once(child, "exit");
    const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
    const nextLine = async () => (await lines.next()).value;
    try {
      const reply = fetch(await nextLine());
      assert.equal(await nextLine(), "open");
      child.kill("SIGTERM");
      assert.equal(await (await reply).text(), "committed");
      assert.deepEqual([await nextLine(), await nextLine()], ["committed", "closed"]);
      assert.deepEqual(await exited, [0, null]);
      assert.deepEqual(await ids(sql(name)), [1, 2, 3, 4]);
    } finally {
      child.kill("SIGKILL");
    }
  });
}
