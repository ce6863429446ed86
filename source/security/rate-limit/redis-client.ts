import type { Script } from "./redis-scripts.ts";

interface NodeRedis {
  evalSha(sha: string, options: { keys: string[]; arguments: string[] }): Promise<unknown>;
  eval(source: string, options: { keys: string[]; arguments: string[] }): Promise<unknown>;
  on?(event: "error", listener: () => void): unknown;
}

interface IoRedis {
  evalsha(sha: string, keyCount: number, ...args: string[]): Promise<unknown>;
  eval(source: string, keyCount: number, ...args: string[]): Promise<unknown>;
  on?(event: "error", listener: () => void): unknown;
}

interface BunRedis {
  send(command: string, args: string[]): Promise<unknown>;
  connect(): Promise<unknown>;
  readonly connected: boolean;
}

/** A client or cluster from node-redis or ioredis, or Bun's `RedisClient`. */
export type RedisClient = NodeRedis | IoRedis | BunRedis;

export function isRedisClient(value: unknown): boolean {
  return ["evalSha", "evalsha", "send"].some((method) => method in Object(value));
}

export function ignoreErrorEvents(client: RedisClient): void {
  // With no listener, a lost connection ends the process. The failed command is what gets logged.
  if ("on" in client) client.on?.("error", ignore);
}

export function reconnect(client: RedisClient): void {
  // Bun's client gives up for good after some retries; the others keep trying by themselves.
  if ("send" in client && !client.connected) client.connect().catch(ignore);
}

/** Makes a function that runs a script by its hash, or in full when Redis doesn't have it. */
export function scriptRunner(client: RedisClient) {
  const sent = new Set<Script>();
  return (script: Script, key: string, args: string[]): Promise<unknown> => {
    // The first call loads it, so that a burst at start-up doesn't send it once for each request.
    if (!sent.has(script)) {
      sent.add(script);
      return call(client, "EVAL", script.source, key, args);
    }
    return call(client, "EVALSHA", script.sha, key, args).catch((error: unknown) => {
      if (!String(error).includes("NOSCRIPT")) throw error;
      return call(client, "EVAL", script.source, key, args);
    });
  };
}

function call(
  client: RedisClient,
  command: "EVAL" | "EVALSHA",
  script: string,
  key: string,
  args: string[],
): Promise<unknown> {
  if ("send" in client) return client.send(command, [script, "1", key, ...args]);
  if ("evalSha" in client) {
    const options = { keys: [key], arguments: args };
    return command === "EVAL" ? client.eval(script, options) : client.evalSha(script, options);
  }
  return client[command === "EVAL" ? "eval" : "evalsha"](script, 1, key, ...args);
}

function ignore(): void {}
