import assert from "node:assert/strict";
import { test } from "node:test";
import {
  BodyState,
  createRequestState,
  Raven,
  RavenError,
  setStatus,
} from "../../../source/core/index.ts";
import { inProcess, logsOf, post, sleep, summary, testBothWays } from "../../support/transports.ts";

const ok = () => "ok";
const deny = () => new Response("denied", { status: 401 });

for (const style of ["sync", "async"]) {
  testBothWays(`${style} hooks run in order, and stay inside their group`, async (open) => {
    const seen: string[] = [];
    const note = (name: string) => () =>
      style === "sync" ? void seen.push(name) : sleep(1).then(() => void seen.push(name));
    const around = (name: string) => ({
      beforeHandle: note(`>${name}`),
      beforeResponse: [note(`<${name}`), note(`<<${name}`)],
    });
    const app = new Raven().onResponse(note("response")).onRequest(note("request"));
    app.beforeResponse(note("<app")).beforeHandle(note(">app")).onLoaded(note("loaded"));
    app.group("/o", (outer) => {
      outer.beforeHandle(note(">outer")).beforeResponse(note("<outer"));
      outer.group(
        "/i",
        (inner) => inner.get("/", note("handler"), around("route")),
        around("inner"),
      );
    });
    const send = open(app.get("/o/outside", note("handler")));
    await send("/o/i");
    assert.equal(
      seen.splice(0).join(" "),
      "loaded request >app >outer >inner >route handler <route <<route <inner <<inner <outer <app response",
    );
    await send("/o/outside");
    assert.equal(seen.join(" "), "request >app handler <app response");
  });
}

test("fetch makes no promise unless something awaited, and both entries work unbound", async () => {
  const app = new Raven().onRequest(() => {}).onResponse(() => {});
  app.beforeHandle(() => {}).beforeResponse(() => {});
  const { fetch, handle } = app.get("/", ok).get("/later", async () => "ok");
  for (const path of ["/", "/nowhere", "/%"]) {
    assert.ok(fetch(new Request(`http://localhost${path}`)) instanceof Response);
  }
  assert.ok(fetch(new Request("http://localhost/later")) instanceof Promise);
  assert.equal(await handle(new Request("http://localhost/")).then(summary), "200 ok");
});

testBothWays("an early answer skips what follows, but not the response hooks", async (open) => {
  const wrap = (name: string) => async (response: Response) =>
    new Response(`${name}(${await response.text()})`, { status: response.status });
  const app = new Raven().beforeResponse(wrap("before")).onResponse(wrap("on"));
  app.onRequest((request) => (request.url.endsWith("/early") ? deny() : undefined));
  const never = () => assert.fail("skipped");
  const send = open(
    app.get("/early", never).get("/guarded", never, { beforeHandle: [deny, never] }),
  );
  assert.equal(await summary(send("/early")), "401 on(denied)");
  assert.equal(await summary(send("/guarded")), "401 on(before(denied))");
});

testBothWays("beforeHandle sees the parsed body", async (open) => {
  const app = new Raven().beforeHandle(() => Response.json(BodyState.get())).post("/", ok);
  assert.equal(await summary(open(app)("/", post("[1]"))), "200 [1]");
});

testBothWays("onResponse sees every response, with the request and its state", async (open) => {
  const Id = createRequestState<string>();
  const seen: string[] = [];
  const app = new Raven().onRequest(() => Id.set("id"));
  app.onResponse(({ status }, { method }) => void seen.push(`${status} ${method} ${Id.get()}`));
  const send = open(app.get("/", ok).post("/", () => assert.fail("boom")));
  await logsOf(async () => {
    for (const init of [{}, { method: "PUT" }, post("{"), post("{}")])
      await summary(send("/", init));
    await summary(send("/nowhere"));
  });
  assert.equal(seen.join(), "200 GET id,405 PUT id,400 POST id,500 POST id,404 GET id");
});

testBothWays("a throw in onResponse is a 500, with no second pass", async (open) => {
  for (const fail of [() => assert.fail("secret"), async () => assert.fail("secret")]) {
    let passes = 0;
    const app = new Raven().onError(deny).onResponse(() => void passes++);
    const send = open(app.onResponse(fail).get("/", ok));
    const logs = await logsOf(async () => {
      assert.equal(await summary(send("/")), '500 {"message":"Internal Server Error"}');
    });
    assert.deepEqual([passes, logs.length], [1, 1]);
  }
});

testBothWays("include and exclude choose by the request's path", async (open) => {
  const filter = { include: ["/api/*", "/users/root"], exclude: "/api/health" };
  const app = new Raven().beforeHandle(deny, filter);
  app.beforeResponse(() => new Response("replaced"), { include: "/other" });
  const send = open(app.get("/api/notes", ok).get("/users/:name", ok).get("/*", ok));
  const denied = ["/api", "/api/notes/", "/%61pi/x", "/api%2Fx", "//api/x", "/users/roo%74"];
  for (const path of denied) assert.equal(await summary(send(path)), "401 denied", path);
  for (const path of ["/api/health", "/apix", "/users/ada", "/?/api/x"]) {
    assert.equal(await summary(send(path)), "200 ok", path);
  }
  assert.equal(await summary(send("/other")), "200 replaced");
  assert.equal((await send("/api/notes", { method: "HEAD" })).status, 401);
});

test("a filter that could never match throws", () => {
  assert.throws(() => new Raven().beforeHandle(deny, { include: ["/api*"] }), /last segment/);
  new Raven().group("/admin", (admin) => {
    assert.throws(() => admin.beforeHandle(deny, { include: "/users" }), /"\/admin\/users"/);
  });
});

testBothWays("a late hook misses earlier routes, and start-up warns once", async (open) => {
  const app = new Raven().get("/open", ok).get("/health", ok).get("/gone", ok);
  app.group("/g", (group) => group.get("/early", ok).beforeResponse(() => {}));
  app.beforeHandle(deny, { exclude: ["/health", "/g/*"] }).get("/late", ok);
  app.beforeHandle(deny, { include: "/elsewhere/*" }).removeRoute("GET", "/gone");
  const logs = await logsOf(async () => {
    const send = open(app);
    assert.equal(await summary(send("/open")), "200 ok");
    assert.equal(await summary(send("/late")), "401 denied");
    await app.ready();
  });
  assert.equal(logs.length, 1);
  assert.match(logs[0], /: GET \/g\/early, GET \/open\. /);
});

test("onLoaded hooks run once and in turn, while first requests wait", async () => {
  const seen: string[] = [];
  const app = new Raven().get("/", () => seen.join());
  app.onLoaded(() => sleep(10).then(() => seen.push("slow")));
  app.onLoaded((given) => seen.push(`${given === app}`));
  const send = inProcess(app);
  const answers = await Promise.all([send("/"), send("/")].map(summary));
  await app.ready();
  assert.deepEqual([...answers, seen.length], ["200 slow,true", "200 slow,true", 2]);
  assert.throws(() => app.onLoaded(ok), /already started/);
});

test("an onLoaded hook can call its own app", async () => {
  const app = new Raven().get("/", ok);
  let warmed = "";
  app.onLoaded(async () => {
    warmed = await summary(inProcess(app)("/"));
  });
  await app.ready();
  assert.equal(warmed, "200 ok");
});

test("after onLoaded throws, the rest are skipped and no request is served", async () => {
  const error = new Error("no database");
  let calls = 0;
  const app = new Raven().get("/", () => calls++).onLoaded(() => Promise.reject(error));
  app.onLoaded(() => calls++);
  for (const start of [() => inProcess(app)("/"), () => app.ready(), () => inProcess(app)("/")]) {
    await assert.rejects(start, error);
  }
  assert.equal(calls, 0);
});

test("onClose hooks run once, last first, and all of them despite a throw", async () => {
  const seen: number[] = [];
  const app = new Raven().onClose(() => seen.push(1));
  app.onClose(() => assert.fail("stuck")).onClose(() => sleep(5).then(() => seen.push(3)));
  await Promise.all([assert.rejects(app.close(), /stuck/), assert.rejects(app.close(), /stuck/)]);
  assert.deepEqual(seen, [3, 1]);
});

test("clearHooks removes the app's hooks, but leaves no route unguarded", async () => {
  const app = new Raven().beforeHandle(deny).get("/guarded", ok);
  app.onRequest(deny).onResponse(deny).onLoaded(assert.fail).onClose(assert.fail);
  app.clearHooks();
  const send = inProcess(app.get("/new", ok));
  assert.equal(await summary(send("/new")), "200 ok");
  assert.equal(await summary(send("/guarded")), "401 denied");
  await app.close();
});

testBothWays("a guard that refuses as a handler would lets nothing through", async (open) => {
  const refuse = () => {
    setStatus(403);
    return { error: "no" };
  };
  const app = new Raven();
  app.get("/error", ok, { beforeHandle: () => RavenError.ERR_UNAUTHORIZED() });
  app.get("/status", ok, { beforeHandle: refuse });
  app.get("/async", ok, { beforeHandle: async () => refuse() });
  app.get("/incidental", ok, { beforeHandle: () => [].push(1) });
  const send = open(app);
  assert.equal(await summary(send("/error")), '401 {"message":"Unauthorized"}');
  assert.equal(await summary(send("/status")), '403 {"error":"no"}');
  assert.equal(await summary(send("/async")), '403 {"error":"no"}');
  assert.equal(await summary(send("/incidental")), "200 ok");
});

test("a guard in the wrong place fails at start-up", () => {
  const app = new Raven();
  assert.throws(() => app.get("/", ok, { beforehandle: deny }), /GET \/.*"beforehandle"/);
  assert.throws(() => app.get("/", deny, ok), /"function"/);
  assert.throws(() => app.group("/a", () => {}, { onRequest: deny }), /"onRequest"/);
  assert.throws(() => app.beforeHandle(deny, { includes: "/a" }), /"includes"/);
  assert.equal(app.routeCount, 0);
});
