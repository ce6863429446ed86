import assert from "node:assert/strict";
import { test } from "node:test";
import { ParamsState, QueryState, Raven, RavenContext } from "../../../source/core/index.ts";
import { inProcess, logsOf, summary, testBothWays } from "../../support/transports.ts";

const params = () => ParamsState.getOrFailed();
const named = (name: string) => () => ({ name, ...params() });

testBothWays("every method has its own route", async (open) => {
  const app = new Raven();
  const method = () => new Response(null, { headers: { "x-method": RavenContext.get().method } });
  for (const name of ["get", "post", "put", "patch", "delete", "options", "head"]) {
    app[name](`/${name}`, method);
  }
  app.route("propfind", "/propfind", method);
  const send = open(app);
  for (const { method, path } of app.getRoutes()) {
    assert.equal(method, path.slice(1).toUpperCase());
    assert.equal((await send(path, { method })).headers.get("x-method"), method);
  }
});

testBothWays("static beats a parameter beats a wildcard, with backtracking", async (open) => {
  const paths = ["/*", "/health", "/p/:id", "/p/:slug/edit", "/p/new", "/p/new/x/y", "/p/*"];
  for (const order of [paths, paths.toReversed()]) {
    const app = new Raven();
    for (const path of order) app.get(path, named(path));
    const send = open(app);
    const match = async (path: string) => (await send(path)).json();
    assert.deepEqual(await match("/health"), { name: "/health" });
    assert.deepEqual(await match("/p/new"), { name: "/p/new" });
    assert.deepEqual(await match("/p/7"), { name: "/p/:id", id: "7" });
    assert.deepEqual(await match("/p/7/edit"), { name: "/p/:slug/edit", slug: "7" });
    assert.deepEqual(await match("/p/new/edit"), { name: "/p/:slug/edit", slug: "new" });
    assert.deepEqual(await match("/p/new/x"), { name: "/p/*", "*": "new/x" });
    assert.deepEqual(await match("/p"), { name: "/p/*", "*": "" });
    assert.deepEqual(await match("/"), { name: "/*", "*": "" });
  }
});

testBothWays("a static route of another method does not hide a parameter", async (open) => {
  const send = open(new Raven().get("/u/me", named("me")).post("/u/:id", params));
  assert.equal(await summary(send("/u/me", { method: "POST" })), '200 {"id":"me"}');
});

testBothWays("a trailing slash is ignored, and a parameter is never empty", async (open) => {
  const send = open(new Raven().get("/a/", () => "a").get("/:id", params));
  assert.equal(await summary(send("/a")), "200 a");
  assert.equal(await summary(send("/a/")), "200 a");
  assert.equal(await summary(send("/7/")), '200 {"id":"7"}');
  assert.equal(await summary(send("/")), '404 {"message":"Not Found"}');
});

testBothWays("segments are decoded exactly once", async (open) => {
  const app = new Raven().get("/static", () => "static").get("/k/:key", () => params().key);
  const send = open(app.get("/café", () => "café").get("/a%20b", () => "space"));
  assert.equal(await summary(send("/%73tatic")), "200 static");
  assert.equal(await summary(send("/caf%C3%A9")), "200 café");
  assert.equal(await summary(send("/a%20b")), "200 space");
  assert.equal(await summary(send("/k/a%2Fb")), "200 a/b");
  assert.equal(await summary(send("/k/%2523")), "200 %23");
  assert.equal(await summary(send("/k/a+b")), "200 a+b");
  for (const path of ["/k/%E0%A4", "/k/%", "/nowhere/%zz"]) {
    assert.match(await summary(send(path)), /^400 .*percent-escape/);
  }
});

testBothWays("dot segments never reach a handler, even behind an escaped slash", async (open) => {
  const send = open(new Raven().get("/files/*", () => params()["*"]));
  for (const path of ["..%2Fsecret", "a%2F..", "a%5C..%5Cb", "%2e%2e%2fx", "a%2F.%2Fb"]) {
    assert.match(await summary(send(`/files/${path}`)), /^400 .*dot segment/);
  }
  assert.equal(await summary(send("/files/.env/a..b/...")), "200 .env/a..b/...");
});

test("a bad route throws when it is registered", () => {
  const app = new Raven().get("/a/:id", params).get("/w/*", params);
  for (const [path, reason] of [
    ["a", /start with a slash/],
    ["", /start with a slash/],
    ["/a//b", /doubled slash/],
    ["/a/:", /with a name/],
    ["/:file.json", /with a name/],
    ["/:__proto__", /with a name/],
    ["/:x/:x", /repeated/],
    ["/*/a", /last segment/],
    ["/a*", /last segment/],
    ["/a?b=1", /cannot hold/],
    ["/a/../b", /no request can match/],
    ["/100%", /%25/],
    ["/a/:other/", /collides with GET \/a\/:id/],
    ["/w/*", /collides/],
  ] as const) {
    assert.throws(() => app.get(path, params), reason, path);
  }
  for (const method of ["", "GE T", "FETCH", "INVALID"]) {
    assert.throws(() => app.route(method, "/m", params), /Invalid method/);
  }
  assert.throws(() => app.get("/h", {}), /handler function/);
  assert.throws(() => app.group("/g", (group) => group.get("x", params)), /start with a slash/);
  assert.throws(() => app.group("/:id", (group) => group.get("/:id", params)), /repeated/);
  assert.equal(app.routeCount, 2);
});

testBothWays("a GET route answers HEAD without a body, unless HEAD has its own", async (open) => {
  const app = new Raven().get("/a", () => ({ a: 1 })).get("/b", () => "b");
  app.head("/b", () => new Response(null, { status: 202 }));
  app.head("/*", () => new Response(null, { status: 203 }));
  const send = open(app);
  const response = await send("/a", { method: "HEAD" });
  assert.equal(response.headers.get("content-type"), "application/json");
  assert.equal(await summary(response), "200 ");
  assert.equal(await summary(send("/b", { method: "HEAD" })), "202 ");
});

testBothWays("the wrong method is a 405 with Allow, and OPTIONS a 204", async (open) => {
  const app = new Raven().get("/u/me", params).post("/u/:id", params);
  const send = open(app.onNotFound(() => "unused"));
  const refused = await send("/u/me", { method: "PUT" });
  assert.equal(refused.headers.get("allow"), "GET, HEAD, OPTIONS, POST");
  assert.equal(await summary(refused), '405 {"message":"Method Not Allowed"}');
  const options = await send("/u/7", { method: "OPTIONS" });
  assert.equal(options.headers.get("allow"), "OPTIONS, POST");
  assert.equal(await summary(options), "204 ");
});

testBothWays("onNotFound answers the rest, as a 404 unless it makes a Response", async (open) => {
  const app = new Raven().onNotFound(async () => {
    const { pathname } = RavenContext.getOrFailed().url;
    return pathname === "/app" ? new Response("page") : `No ${pathname}`;
  });
  const send = open(app);
  assert.equal(await summary(send("/x")), "404 No /x");
  assert.equal(await summary(send("/app")), "200 page");
});

testBothWays("groups nest, and their prefixes may hold parameters", async (open) => {
  const app = new Raven().group("/orgs/:org/", (org) => {
    org.get("/", params).group("/repos", (repos) => repos.get("/:repo", params));
  });
  app.group("/", (root) => root.get("/", () => "root"));
  const paths = app.getRoutes().map(({ path }) => path);
  assert.deepEqual(paths, ["/orgs/:org", "/orgs/:org/repos/:repo", "/"]);
  assert.equal(await summary(open(app)("/orgs/a/repos/b")), '200 {"org":"a","repo":"b"}');
});

testBothWays("the query is decoded, and any key in it is ordinary", async (open) => {
  const app = new Raven().get("/", () => Object.entries(QueryState.getOrFailed()));
  app.get("/all", () => RavenContext.getOrFailed().queryAll);
  app.get("/absent", () => typeof QueryState.getOrFailed().constructor);
  const send = open(app);
  const entries = async (query: string) => (await (await send(`/?${query}`)).json()).join(" ");
  assert.equal(await entries("q=a+b%2Bc"), "q,a b+c");
  assert.equal(await entries("a=1&a=2&&b&c=x=y&d=/e?f"), "a,2 b, c,x=y d,/e?f");
  assert.equal(await entries("__proto__=1&constructor=2"), "__proto__,1 constructor,2");
  assert.equal(await entries("a=1#b=2"), "a,1");
  assert.equal(await summary(send("/all?a=1&b=2&a=3")), '200 {"a":["1","3"],"b":"2"}');
  assert.equal(await summary(send("/absent")), "200 undefined");
  assert.match(await summary(send("/?q=%E0%A4")), /^400 .*query has a percent-escape/);
});

testBothWays("routes can be listed and removed while the app is serving", async (open) => {
  const app = new Raven().get("/a", params).post("/a", params).get("/n/:id", params);
  const send = open(app);
  assert.equal(app.routeCount, 3);
  assert.ok(app.hasRoute("get", "/n/:other/"));
  assert.ok(
    !app.hasRoute("GET", "/n/7") && !app.hasRoute("PUT", "/a") && !app.hasRoute("GET", "a"),
  );
  assert.deepEqual([app.removeRoute("GET", "/a"), app.removeRoute("GET", "/a")], [true, false]);
  assert.equal((await send("/a")).status, 405);
  app.get("/a", () => "again");
  assert.equal(await summary(send("/a")), "200 again");
  app.clearRoutes();
  assert.deepEqual([app.routeCount, app.getRoutes()], [0, []]);
  assert.equal((await send("/n/7")).status, 404);
});

test("getRoutes gives each route's handler and its inherited options", () => {
  const app = new Raven({ parse: ["json", "text"] }).get("/plain", params);
  const unauthorized = { 401: { description: "Who?" } };
  app.group(
    "/g",
    (group) => {
      group.post("/a", params, { parse: ["form"], docs: { tags: ["a", "g"], summary: "A" } });
      group.get("/hidden", params, { docs: false });
    },
    { docs: { tags: ["g"], summary: "G", responses: unauthorized } },
  );
  const [plain, a, hidden] = app.getRoutes();
  assert.deepEqual([plain.handler, plain.parse, plain.docs], [params, ["json", "text"], {}]);
  assert.deepEqual(a.parse, ["form"]);
  assert.deepEqual(a.docs, { tags: ["g", "a"], summary: "A", responses: unauthorized });
  assert.deepEqual(hidden.docs, { tags: ["g"], hidden: true, responses: unauthorized });
});

test("events report routes and hooks until the listener is removed", async () => {
  const app = new Raven();
  const seen = [];
  const stops = ["route:added", "route:removed", "hook:added", "hook:executed"].map((name) =>
    app.on(name, (event) => seen.push(`${name} ${event.path ?? `${event.type} ${event.name}`}`)),
  );
  app.beforeHandle(async function guard() {}).get("/a", params);
  await inProcess(app)("/a");
  app.removeRoute("GET", "/a");
  for (const stop of stops) stop();
  app.get("/b", params);
  assert.deepEqual(seen, [
    "hook:added beforeHandle guard",
    "route:added /a",
    "hook:executed beforeHandle guard",
    "route:removed /a",
  ]);
  assert.throws(() => app.on("route:add", () => {}), /route:added/);
});

test("a listener that throws is logged, and changes nothing", async () => {
  const app = new Raven().beforeHandle(() => {}).get("/", () => "ok");
  app.on("hook:executed", () => assert.fail("listener"));
  const logs = await logsOf(async () => assert.equal(await summary(inProcess(app)("/")), "200 ok"));
  assert.match(logs.join(), /listener failed/);
});
