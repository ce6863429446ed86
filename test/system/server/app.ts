// The process that process.test.ts starts on each runtime.
import process from "node:process";
import { BodyState, createRequestState, Raven } from "../../../source/core/index.ts";
import { serve } from "../../../source/server/index.ts";
import { sleep } from "../../support/transports.ts";

const app = new Raven().onClose(() => console.log("app closed"));
if (process.env.FAIL) app.onLoaded(() => Promise.reject(new Error("no database")));

// Anything that keeps a request's scope alive keeps its marker alive.
const Marker = createRequestState<object>();
const markers: WeakRef<object>[] = [];
app.onRequest(({ url }) => {
  if (!url.endsWith("?mark")) return;
  Marker.set({});
  markers.push(new WeakRef(Marker.getOrFailed()));
});
app.get("/alive", async () => {
  if (globalThis.Bun) Bun.gc(true);
  else gc();
  return { marked: markers.length, alive: markers.filter((marker) => marker.deref()).length };
});

app.get("/rss", () => process.memoryUsage().rss);
app.post("/", () => BodyState.get());
app.get("/slow", async () => {
  console.log("slow started");
  await sleep(500);
  return "finished";
});
app.get("/quiet", async function* () {
  yield "before ";
  await sleep(13_000);
  yield "after";
});
app.get("/endless", () => new ReadableStream({ start: (stream) => stream.enqueue("a") }));

setInterval(() => {}, 1000); // A stray timer must not stop a signal from ending the process.
const { port } = await serve(app, { port: 0, hostname: "127.0.0.1", shutdownTimeout: 3000 });
console.log(`port ${port}.`);
