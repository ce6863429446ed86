import { Redis } from "ioredis";
import { sqlPlugin } from "#raven/sql";
import { postgresDriver } from "#raven/sql-postgres";
import { sqliteDriver } from "#raven/sql-sqlite";

export function databasePlugin(url: string) {
  return sqlPlugin<unknown>(url.startsWith("sqlite:") ? sqliteDriver(url) : postgresDriver(url));
}

export async function connectRedis(url: string) {
  const client = new Redis(url, { lazyConnect: true, enableOfflineQueue: false });
  await client.connect().catch((cause) => {
    client.disconnect();
    throw new Error("Cannot connect to Redis. Check REDIS_URL.", { cause });
  });
  return { client, close: () => client.disconnect() };
}
