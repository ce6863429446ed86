import assert from "node:assert/strict";
import { test } from "node:test";
import { setHeader } from "../../../source/core/index.ts";
import { corsPlugin, rateLimitPlugin } from "../../../source/security/index.ts";
import { logsOf, sendRaw, withServer } from "../../support/transports.ts";
import { appWith, earlyAnswer, headersLike } from "./app.ts";

const FRIEND = "https://app.example.com";
const from = (origin, more = {}) => ({ headers: { origin, ...more } });
const preflight = (origin) => ({
  method: "OPTIONS",
  ...from(origin, { "access-control-request-method": "PUT" }),
});
const corsHeaders = (response) => headersLike(/^access-control-|^vary$/, response);
const allowed = { "access-control-allow-origin": FRIEND, vary: "Origin" };

async function assertRefused(response) {
  assert.equal(response.status, 403);
  assert.deepEqual(corsHeaders(response), { vary: "Origin" });
  assert.deepEqual(await response.json(), { message: "Origin not allowed" });
}

for (const [form, origin] of Object.entries({
  string: "https://APP.example.com",
  list: ["capacitor://localhost", FRIEND],
  RegExp: /^https:\/\/APP\.example\.com$/g,
  function: (origin, request) => origin === FRIEND && request instanceof Request,
  "async function": async (origin) => origin === FRIEND,
})) {
  test(`an origin given as a ${form} admits that origin in any case, and no other`, async () => {
    const { send, handled } = await appWith(corsPlugin({ origin }));
    for (const other of [
      `${FRIEND}.evil.test`,
      `${FRIEND}:8443`,
      "http://app.example.com",
      "null",
    ]) {
      await assertRefused(await send("/", { method: "POST", ...from(other) }));
      await assertRefused(await send("/", preflight(other)));
    }
    assert.deepEqual(handled, []);
    for (const sent of [FRIEND, FRIEND, FRIEND.toUpperCase()]) {
      assert.deepEqual(corsHeaders(await send("/", from(sent))), {
        ...allowed,
        "access-control-allow-origin": sent,
      });
    }
  });
}

test("* is sent literally, and a reply without it varies by origin", async () => {
  const { send } = await appWith(corsPlugin());
  for (const origin of [FRIEND, "null", "http://[::1]:5173"]) {
    assert.deepEqual(corsHeaders(await send("/", from(origin))), {
      "access-control-allow-origin": "*",
    });
  }
  assert.deepEqual(corsHeaders(await send("/")), { vary: "Origin" });
});

test("a malformed origin is refused, whatever is allowed", async () => {
  for (const origin of ["*", /./, () => true]) {
    const { send } = await appWith(corsPlugin({ origin }));
    for (const sent of [
      "",
      "*",
      "example.com",
      `${FRIEND}/`,
      `${FRIEND}, ${FRIEND}`,
      "https://a@b.test",
      "file://",
    ]) {
      await assertRefused(await send("/", from(sent)));
    }
  }
});

test("a function that throws or rejects refuses, and onError can't undo it", async () => {
  for (const origin of [() => assert.fail("secret"), () => Promise.reject(new Error("secret"))]) {
    const { app, send } = await appWith(corsPlugin({ origin }));
    app.onError(() => new Response("fine"));
    const lines = await logsOf(async () => assertRefused(await send("/", from(FRIEND))));
    assert.match(lines.join(), /secret/);
  }
});

test("requests with no origin, or from the API's own host, pass", async () => {
  const { send } = await appWith(corsPlugin({ origin: FRIEND }));
  for (const init of [
    {},
    from("https://API.test"),
    from("https://api.test", { host: "API.test:443" }),
    from("null", { "sec-fetch-site": "same-origin" }),
  ]) {
    const response = await send("/", init);
    assert.deepEqual([response.status, corsHeaders(response)], [200, { vary: "Origin" }]);
  }
  await assertRefused(await send("/", from("http://api.test:8080")));
  await assertRefused(
    await send("/", from("http://evil.test", { "x-forwarded-host": "evil.test" })),
  );
});

test("a listed origin on the API's own host gets headers, as its scheme may differ", async () => {
  const { send } = await appWith(corsPlugin({ origin: "https://api.test" }));
  const { headers } = await send("/", preflight("https://api.test"));
  assert.equal(headers.get("access-control-allow-origin"), "https://api.test");
});

test("a preflight gets the defaults, or the options", async () => {
  const plain = await (await appWith(corsPlugin())).send("/anywhere", preflight(FRIEND));
  assert.equal(plain.status, 204);
  assert.deepEqual(corsHeaders(plain), {
    "access-control-allow-origin": "*",
    "access-control-allow-methods": "GET, POST, PUT, PATCH, DELETE",
    "access-control-allow-headers": "Content-Type, Authorization",
    "access-control-max-age": "86400",
  });

  const options = {
    methods: ["patch"],
    allowedHeaders: ["X-Key"],
    maxAge: 0,
    optionsSuccessStatus: 200,
  };
  const { send } = await appWith(corsPlugin({ origin: FRIEND, credentials: true, ...options }));
  const custom = await send("/", preflight(FRIEND));
  assert.equal(custom.status, 200);
  assert.deepEqual(corsHeaders(custom), {
    ...allowed,
    "access-control-allow-credentials": "true",
    "access-control-allow-methods": "PATCH",
    "access-control-allow-headers": "X-Key",
    "access-control-max-age": "0",
  });
});

test("an OPTIONS route gets plain requests, and preflights only with preflightContinue", async () => {
  for (const preflightContinue of [false, true]) {
    const { app, send } = await appWith(corsPlugin({ preflightContinue }));
    app.options("/", () => "mine");
    assert.equal(await (await send("/", { method: "OPTIONS", ...from(FRIEND) })).text(), "mine");
    const response = await send("/", preflight(FRIEND));
    assert.equal(await response.text(), preflightContinue ? "mine" : "");
    assert.equal(response.headers.get("access-control-max-age"), "86400");
  }
});

test("errors, 404s, redirects and early answers have the headers", async () => {
  const { send } = await appWith(earlyAnswer, corsPlugin({ origin: FRIEND }));
  await logsOf(async () => {
    for (const [path, status] of Object.entries({
      throws: 500,
      missing: 404,
      redirect: 302,
      early: 503,
    })) {
      const response = await send(`/${path}`, from(FRIEND));
      assert.deepEqual([response.status, corsHeaders(response)], [status, allowed]);
    }
  });
});

test("a 429 is readable, whichever plugin was registered first", async () => {
  const plugins = [corsPlugin({ exposedHeaders: ["X-Total"] }), rateLimitPlugin({ max: 1 })];
  for (const order of [plugins, plugins.toReversed()]) {
    const { send } = await appWith(...order);
    await send();
    assert.deepEqual(corsHeaders(await send("/", from(FRIEND))), {
      "access-control-allow-origin": "*",
      "access-control-expose-headers":
        "X-Total, RateLimit-Limit, RateLimit-Remaining, RateLimit-Reset, Retry-After",
    });
  }
});

test("the handler's own Vary is kept", async () => {
  const { app, send } = await appWith(corsPlugin({ origin: FRIEND }));
  app.get("/vary", () => new Response("", { headers: { vary: "Accept" } }));
  app.get("/set", () => setHeader("vary", "Accept"));
  for (const path of ["/vary", "/set"]) {
    assert.equal((await send(path, from(FRIEND))).headers.get("vary"), "Accept, Origin");
  }
});

test("a request with an origin and no Host is refused, and is no 500", async () => {
  const { app } = await appWith(corsPlugin({ origin: FRIEND }));
  await withServer(app, async (server) => {
    const answer = await sendRaw(server, "GET / HTTP/1.0\r\nOrigin: https://other.test\r\n\r\n");
    assert.match(answer, /^HTTP\/1\.[01] 403/);
  });
});
