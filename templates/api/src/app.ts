import { z } from "zod";
import { Raven } from "#raven/core";
import { openapiPlugin } from "#raven/openapi";
import { withSchema } from "#raven/schema-validator";
import { memoryStore, rateLimitHook, redisStore, securityPlugin } from "#raven/security";
import { connectRedis, databasePlugin } from "./drivers.ts";
import { noteRoutes } from "./notes.ts";
import type { Settings } from "./settings.ts";
import { createTables } from "./tables.ts";

export async function createApp(settings: Settings): Promise<Raven> {
  const app = new Raven();

  const [Db] = await app.register(databasePlugin(settings.DATABASE_URL));
  app.onLoaded(() => createTables(Db.getOrFailed()));

  const redis = settings.REDIS_URL ? await connectRedis(settings.REDIS_URL) : undefined;
  app.onClose(() => redis?.close());
  const limit = {
    window: "1m",
    store: redis ? redisStore({ client: redis.client }) : memoryStore(),
  };

  // A load balancer's checks must never be refused.
  const max = (request: Request) =>
    URL.parse(request.url)?.pathname === "/health" ? Infinity : settings.RATE_LIMIT;
  await app.register(
    securityPlugin({
      ip: { trustedProxies: settings.TRUSTED_PROXIES },
      rateLimit: { ...limit, max },
    }),
  );
  await app.register(openapiPlugin({ info: { title: "Notes API", version: "1.0.0" } }));

  const bulkLimit = rateLimitHook({ ...limit, name: "bulk", max: settings.BULK_RATE_LIMIT });
  app.group("/notes", (notes) => noteRoutes(notes, Db, bulkLimit), {
    docs: { tags: ["Notes"], responses: { 429: { description: "Too many requests" } } },
  });

  app.get(
    "/health",
    withSchema({ response: z.object({ ok: z.boolean() }) }, async () => {
      await Db.getOrFailed()`SELECT 1`;
      return { ok: true };
    }),
    { docs: { summary: "Check that the database answers", tags: ["Service"] } },
  );

  return app;
}
