// The same app behind srvx: what the server module's own path for Node is measured against.
import { FastResponse, serve } from "srvx/node";
import { fetch } from "./raven.ts";

const connection = { Response: FastResponse, fromSocket: true };

export const listen = (port: number) =>
  serve({
    port,
    hostname: "127.0.0.1",
    silent: true,
    fetch: (request) => fetch(request, connection),
  });
