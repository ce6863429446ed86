import { type Connection, Raven } from "../../../source/core/index.ts";
import { securityPlugin } from "../../../source/security/index.ts";
import { NodeResponse } from "../../../source/server/node-response.ts";
import { median, table } from "../shared/measure.ts";
import { address, race } from "./measure.ts";

async function requests(secured: boolean, server: Connection) {
  const app = new Raven();
  // The defaults, but for a limit that the run can't reach.
  if (secured) await app.register(securityPlugin({ rateLimit: { max: 1e9 } }));
  app.get("/", () => ({ hello: "world" }));
  const request = new Request("http://localhost/");
  const connections = Array.from({ length: 1000 }, (_, n) => ({
    ...server,
    remoteAddress: address(n),
  }));
  return (count: number) => {
    for (let n = 0; n < count; n++) {
      const response = app.fetch(request, connections[n % 1000]);
      if (!("status" in response) || response.status !== 200) throw new Error("Expected a 200");
    }
  };
}

export async function overhead(): Promise<void> {
  const rows = [["Response class", "Bare app, µs", "With securityPlugin, µs", "Added, µs"]];
  const servers: Record<string, Connection> = {
    "The stand-in that `serve` uses": { Response: NodeResponse as unknown as typeof Response },
    "The runtime's own": {},
  };
  for (const [name, server] of Object.entries(servers)) {
    const contestants = [await requests(false, server), await requests(true, server)];
    const [bare = 0, secured = 0] = (await race(contestants, 500, 151)).map(median);
    rows.push([name, ...[bare, secured, secured - bare].map((time) => time.toFixed(2))]);
  }
  table("A request, in process on Node", rows);
}
