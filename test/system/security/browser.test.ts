import assert from "node:assert/strict";
import { test } from "node:test";
import { Raven, RavenContext, setHeader } from "../../../source/core/index.ts";
import { securityPlugin } from "../../../source/security/index.ts";
import { serve } from "../../../source/server/index.ts";
import { launchBrowser, skipWithoutBrowser } from "../../support/browser.ts";

async function listen(t, app) {
  app.get(
    "/page",
    () => new Response("<title>page</title>", { headers: { "content-type": "text/html" } }),
  );
  const server = await serve(app, { port: 0, hostname: "127.0.0.1" });
  t.after(() => server.close());
  return new URL(server.url).origin;
}

async function startApi(t, options) {
  const [received, handled] = [[], []];
  const app = new Raven();
  app.onRequest((request) => void received.push(request.method));
  await app.register(securityPlugin(options));
  for (const method of ["GET", "POST", "PUT"]) {
    app.route(method, "/", () => {
      handled.push(method);
      setHeader("set-cookie", "session=1");
      setHeader("x-total", "7");
      return RavenContext.getOrFailed().headers.get("cookie") ?? "no cookie";
    });
  }
  return { url: await listen(t, app), received, handled };
}

test("CORS, from pages in Chromium", { skip: skipWithoutBrowser }, async (t) => {
  const browser = await launchBrowser();
  t.after(() => browser.close());
  const [friend, stranger] = [await listen(t, new Raven()), await listen(t, new Raven())];
  const put = { method: "PUT", headers: { "content-type": "application/json" }, body: "{}" };

  /** Opens a page at `origin`, and gives its `fetch`: what the page can read, or "blocked". */
  async function fetchFrom(t, origin) {
    const page = await browser.newPage();
    t.after(() => page.close());
    await page.goto(`${origin}/page`);
    return (url, init) =>
      page.evaluate(
        ([url, init]) =>
          fetch(url, init).then(
            async (response) => ({
              status: response.status,
              headers: Object.fromEntries(response.headers),
              text: await response.text(),
            }),
            () => "blocked",
          ),
        [url, init],
      );
  }

  await t.test("an allowed page reads the reply, and only the exposed headers", async (t) => {
    const fetch = await fetchFrom(t, friend);
    const api = await startApi(t, { cors: { origin: friend, exposedHeaders: ["X-Total"] } });
    const { text, headers } = await fetch(api.url);
    assert.deepEqual(
      [text, headers["x-total"], headers["x-frame-options"]],
      ["no cookie", "7", undefined],
    );
    assert.equal((await fetch(`${api.url}/missing`)).status, 404);
  });

  await t.test(
    "a refused page runs no handler, even by a request that needs no preflight",
    async (t) => {
      const fetch = await fetchFrom(t, stranger);
      const api = await startApi(t, { cors: { origin: friend } });
      for (const init of [{}, put, { method: "POST", body: "x" }]) {
        assert.equal(await fetch(api.url, init), "blocked");
      }
      await fetch(api.url, { method: "POST", mode: "no-cors" });
      assert.deepEqual(api.received, ["GET", "OPTIONS", "POST", "POST"]);
      assert.deepEqual(api.handled, []);
    },
  );

  await t.test("a preflight is cached, and lets through only what is listed", async (t) => {
    const fetch = await fetchFrom(t, friend);
    const api = await startApi(t, { cors: { origin: friend } });
    assert.equal((await fetch(api.url, put)).status, 200);
    assert.equal((await fetch(api.url, put)).status, 200);
    assert.deepEqual(api.received, ["OPTIONS", "PUT", "PUT"]);
    assert.equal(await fetch(api.url, { headers: { "x-unlisted": "1" } }), "blocked");
    assert.equal(await fetch(api.url, { method: "PURGE" }), "blocked");
    assert.deepEqual(api.handled, ["PUT", "PUT"]);
  });

  await t.test("cookies travel only with credentials", async (t) => {
    const fetch = await fetchFrom(t, friend);
    const api = await startApi(t, { cors: { origin: friend, credentials: true } });
    assert.equal((await fetch(api.url, { credentials: "include" })).text, "no cookie");
    assert.equal((await fetch(api.url, { ...put, credentials: "include" })).text, "session=1");

    const open = await startApi(t, { cors: {} });
    assert.equal((await fetch(open.url)).text, "no cookie");
    assert.equal(await fetch(open.url, { credentials: "include" }), "blocked");
  });

  await t.test("a page reads a 429 and its headers, even after a preflight", async (t) => {
    const fetch = await fetchFrom(t, friend);
    const api = await startApi(t, { cors: { origin: friend }, rateLimit: { max: 1 } });
    await fetch(api.url);
    const { status, headers } = await fetch(api.url, put);
    assert.deepEqual(
      [status, headers["ratelimit-limit"], headers["ratelimit-remaining"]],
      [429, "1", "0"],
    );
    assert.ok(Number(headers["retry-after"]) > 800);
  });

  await t.test("the API's own page can post to it without being listed", async (t) => {
    const api = await startApi(t, { cors: { origin: friend } });
    const fetch = await fetchFrom(t, api.url);
    assert.equal((await fetch(api.url, put)).status, 200);
  });

  await t.test("and so can a form on that page", async (t) => {
    const api = await startApi(t, { cors: { origin: friend } });
    const page = await browser.newPage();
    t.after(() => page.close());
    await page.goto(`${api.url}/page`);
    await page.setContent('<form method="post" action="/"><button>Send</button></form>');
    await Promise.all([page.waitForURL(`${api.url}/`), page.click("button")]);
    assert.deepEqual(api.handled, ["POST"]);
  });
});
