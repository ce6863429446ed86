// A server whose routes, /<onFailure>/<algorithm>, each allow ?max= requests a day for each ?key=.
import { QueryState, Raven } from "../../../source/core/index.ts";
import { rateLimitHook, redisStore } from "../../../source/security/index.ts";
import { algorithms } from "../../../source/security/rate-limit/store.ts";
import { serve } from "../../../source/server/index.ts";
import { clients } from "../../modules/security/redis-clients.ts";

const { port, redisPort, client: name, timeout } = JSON.parse(process.argv[2]);
// Bun's client gives up at once, as by default it would only after a long outage.
const { client } = await clients[name](redisPort, { maxRetries: 1 });

const app = new Raven();
for (const onFailure of ["memory", "allow", "deny"]) {
  const store = redisStore({ client, timeout, onFailure });
  for (const algorithm of algorithms) {
    const beforeHandle = rateLimitHook({
      store,
      algorithm,
      window: "1d",
      max: () => Number(QueryState.getOrFailed().max),
      keyGenerator: () => QueryState.getOrFailed().key,
    });
    app.get(`/${onFailure}/${algorithm}`, () => "ok", { beforeHandle });
  }
}
await serve(app, { port, hostname: "127.0.0.1" });
