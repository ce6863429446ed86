import type { Context } from "./context.ts";
import type { PendingHeader } from "./headers.ts";
import type { Registry, Route } from "./registry.ts";
import type { Scope, StateValues } from "./state.ts";

export type Body = ConstructorParameters<typeof Response>[0];

/** What a server tells the app about a request. */
export interface Connection {
  readonly remoteAddress?: string | undefined;
  /** A cheaper constructor, for the responses that the app makes itself. */
  readonly Response?: new (
    ...args: ConstructorParameters<typeof Response>
  ) => Response;
  /** That constructor's responses read their streams in the scope in which they were made. */
  readonly keepsScope?: boolean;
  /** The request comes straight from an HTTP server, which holds it to its Content-Length. */
  readonly fromSocket?: boolean;
  /** If the request is a cheaper stand-in, makes the real one for `RavenContext`. */
  realRequest?(): Request;
}

/** A `Connection`, or what `Bun.serve` and `Deno.serve` pass in its place. */
export interface ServerInfo extends Connection {
  requestIP?(request: Request): { address: string } | null;
  readonly remoteAddr?: { readonly transport: string; readonly hostname?: string };
}

/** All that is known about one request. It is also the request's scope, to save an allocation. */
export class Exchange implements Scope {
  readonly exchange: Exchange = this;
  readonly app: Registry;
  readonly appValues: StateValues;
  readonly request: Request;
  readonly method: string;
  readonly server: ServerInfo | undefined;

  // Set by routing.
  path = "";
  route: Route | undefined;
  context: Context | undefined;

  // Made on demand, so that a request pays only for what it uses.
  values: StateValues | undefined;
  connection: Connection | undefined;
  rawBody: Promise<Uint8Array<ArrayBuffer>> | undefined;
  status: number | undefined;
  headers: Map<string, PendingHeader> | undefined;
  listeners: ((response: Response) => unknown)[] | undefined;
  /** The latest response that was made for this request alone, and so is safe to change. */
  ownResponse: Response | undefined;

  constructor(app: Registry, request: Request, server: ServerInfo | undefined) {
    this.app = app;
    this.appValues = app.values;
    this.request = request;
    this.method = request.method;
    this.server = server;
  }

  get fromSocket(): boolean {
    const { server } = this;
    if (!server) return false;
    return server.fromSocket ?? ("requestIP" in server || "remoteAddr" in server);
  }

  get remoteAddress(): string | undefined {
    const { server, request } = this;
    try {
      return (
        server?.remoteAddress ??
        server?.requestIP?.(request)?.address ??
        server?.remoteAddr?.hostname
      );
    } catch {
      return undefined; // Deno throws once the request has ended.
    }
  }

  createResponse(body: Body, init: ResponseInit): Response {
    const Constructor = this.server?.Response ?? Response;
    this.ownResponse = new Constructor(body, init);
    return this.ownResponse;
  }
}
