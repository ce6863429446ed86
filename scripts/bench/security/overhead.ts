import { FastResponse } from "srvx";
import { type Connection, Raven } from "../../../source/core/index.ts";
import { securityPlugin } from "../../../source/security/index.ts";
import { address, race, table } from "./measure.ts";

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
    "srvx's, which `serve` uses on Node": { Response: FastResponse },
    "The runtime's own": {},
  };
  for (const [name, server] of Object.entries(servers)) {
    const contestants = {
      bare: await requests(false, server),
      secured: await requests(true, server),
    };
    const [bare = 0, secured = 0] = (await race(contestants, 5000, 31)).map(([, time]) => time);
    rows.push([name, ...[bare, secured, secured - bare].map((time) => time.toFixed(2))]);
  }
  table("A request, in process", rows);
}
