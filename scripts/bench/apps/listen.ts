type Fetch = (request: Request) => Response | Promise<Response>;

declare const Bun: { serve(options: object): unknown };
declare const Deno: { serve(options: object, fetch: Fetch): unknown };

export const onNode = !("Bun" in globalThis || "Deno" in globalThis);

/** Bun's or Deno's own server, with nothing between it and `fetch`. */
export function listenNatively(fetch: Fetch, port: number): unknown {
  const address = { port, hostname: "127.0.0.1" };
  if ("Bun" in globalThis) return Bun.serve({ ...address, fetch });
  return Deno.serve({ ...address, onListen() {} }, fetch);
}
