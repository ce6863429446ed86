import { Redis } from "ioredis";
import { createClient } from "redis";

/** Connects each supported client, with its default settings, to a port on loopback. */
export const clients = {
  async "node-redis"(port) {
    const client = await createClient({ url: `redis://127.0.0.1:${port}` }).connect();
    return { client, send: (...args) => client.sendCommand(args), close: () => client.destroy() };
  },
  async ioredis(port) {
    const client = new Redis(port, "127.0.0.1", { lazyConnect: true });
    await client.connect();
    return { client, send: (...args) => client.call(...args), close: () => client.disconnect() };
  },
  ...(globalThis.Bun && {
    async bun(port, options) {
      const client = new Bun.RedisClient(`redis://127.0.0.1:${port}`, options);
      await client.connect();
      const send = (command, ...args) => client.send(command, args);
      return { client, send, close: () => client.close() };
    },
  }),
};

/** Runs `use` with a connection to the machine's Redis and a key prefix that it clears after. */
export async function withRedis(name, use) {
  const { client, send, close } = await clients[name](6379);
  const keyPrefix = `raven-test:${crypto.randomUUID()}:`;
  const keys = () => send("KEYS", `${keyPrefix}*`);
  try {
    await use({ client, send, keyPrefix, keys });
  } finally {
    await Promise.all((await keys()).map((key) => send("DEL", key)));
    close();
  }
}
