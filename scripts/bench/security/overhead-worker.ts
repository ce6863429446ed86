// Prints the median µs of a request without the plugin and with it, on this runtime.
import { type Connection, Raven } from "../../../source/core/index.ts";
import { securityPlugin } from "../../../source/security/index.ts";
import { NodeResponse } from "../../../source/server/node-response.ts";
import { median } from "../shared/measure.ts";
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

const standIn = { Response: NodeResponse as unknown as typeof Response };
const server = process.argv[2] === "stand-in" ? standIn : {};
const contestants = [await requests(false, server), await requests(true, server)];
console.log(JSON.stringify((await race(contestants, 500, 151)).map(median)));
