// Keeps two transactions open until a while after SIGTERM: a request's, and a background job's.
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { Raven } from "../../../source/core/index.ts";
import { serve } from "../../../source/server/index.ts";
import { sqlPlugin } from "../../../source/sql/index.ts";
import { sourceFor } from "../../modules/sql/drivers.ts";

const [dialect, url, table] = process.argv.slice(2);
const signalled = new Promise((resolve) => process.once("SIGTERM", resolve));

const app = new Raven();
// Hooks close in reverse, so this one runs after the plugin's.
app.onClose(() => console.log("closed"));
const [Db] = await app.register(sqlPlugin(sourceFor(dialect, url)));

const slowly = (id, milliseconds) =>
  Db.getOrFailed().begin(async (tx) => {
    await tx`INSERT INTO ${tx(table)} VALUES (${id})`;
    if (id === 1) console.log("open");
    await signalled;
    await sleep(milliseconds);
    await tx`INSERT INTO ${tx(table)} VALUES (${id + 1})`;
    return "committed";
  });

app.get("/", () => {
  const reply = slowly(1, 100);
  slowly(3, 300).then(console.log);
  return reply;
});

console.log((await serve(app, { port: 0, hostname: "127.0.0.1" })).url);
