import { Raven, RavenError } from "../../../source/core/index.ts";
import { ClientState } from "../../../source/security/index.ts";

/** An app with these plugins and a route for each kind of outcome. `send` makes a request. */
export async function appWith(...plugins) {
  const app = new Raven();
  const handled = [];
  for (const plugin of plugins) await app.register(plugin);
  for (const method of ["GET", "POST"]) app.route(method, "/", () => handled.push(method));
  app.get("/client", () => ClientState.getOrFailed());
  app.get("/redirect", () => Response.redirect("http://api.test/"));
  app.get("/denied", () => Promise.reject(RavenError.ERR_UNAUTHORIZED()));
  app.get("/throws", () => Promise.reject(new Error("on purpose")));

  const send = (path = "/", { peer = "198.51.100.7", ...init } = {}) =>
    app.handle(new Request(`http://api.test${path}`, init), { remoteAddress: peer ?? undefined });
  async function statuses(...requests) {
    const seen = [];
    for (const request of requests) seen.push((await send(...[request].flat())).status);
    return seen;
  }
  return { app, send, statuses, handled };
}

/** Answers /early from an onRequest hook, which keeps later ones from running. */
export const earlyAnswer = {
  name: "early",
  load: (app) =>
    app.onRequest(({ url }) =>
      url.endsWith("/early") ? new Response("", { status: 503 }) : undefined,
    ),
};

export const headersLike = (pattern, response) =>
  Object.fromEntries([...response.headers].filter(([name]) => pattern.test(name)));
