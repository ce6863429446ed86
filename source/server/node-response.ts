import { AsyncResource } from "node:async_hooks";
import { Buffer } from "node:buffer";
import type { ServerResponse } from "node:http";
import { type StandIn, standInFor } from "./stand-in.ts";

type Body = ConstructorParameters<typeof Response>[0];
type Pairs = Iterable<readonly [string, string]>;

/** What core passes. It has checked the status and the headers already. */
interface Init {
  readonly status: number;
  readonly statusText?: string;
  readonly headers: [string, string][] | Headers;
}

export class NodeResponse implements StandIn<Response> {
  readonly #body: Body;
  readonly #init: Init;
  /** The request's scope, in which a stream is read and cancelled. */
  readonly #scope: AsyncResource | undefined;
  #headers: Headers | undefined;
  #real: Response | undefined;

  constructor(body: Body, init: Init) {
    this.#body = body;
    this.#init = init;
    this.#scope = isWhole(body) ? undefined : new AsyncResource("RavenResponse");
  }

  get status(): number {
    return this.#init.status;
  }

  get ok(): boolean {
    return this.status < 300;
  }

  get headers(): Headers {
    this.#headers ??= new Headers(this.#init.headers);
    return this.#headers;
  }

  real(): Response {
    this.#real ??= new Response(this.#body, { ...this.#init, headers: this.headers });
    return this.#real;
  }

  clone(): Response {
    return new Response(this.real().clone().body, { ...this.#init, headers: this.headers });
  }

  sendTo(outgoing: ServerResponse): void {
    const { status, statusText } = this.#init;
    const head = { status, statusText, headers: this.#headers ?? this.#init.headers };
    const body = this.#body;
    if (isWhole(body)) {
      sendWhole(outgoing, head, body ?? "");
      return;
    }
    const stream = body instanceof ReadableStream && !this.#real ? body : this.real().body;
    const length = body instanceof Blob ? body.size : undefined;
    this.#scope?.runInAsyncScope(() => void sendStream(outgoing, head, stream, length));
  }
}

function isWhole(body: Body): body is string | Uint8Array<ArrayBuffer> | null | undefined {
  return !body || typeof body === "string" || body instanceof Uint8Array;
}

standInFor(Response, NodeResponse);

interface Head {
  readonly status: number;
  readonly statusText: string | undefined;
  readonly headers: Pairs;
}

export function send(outgoing: ServerResponse, response: Response): void {
  try {
    if (response instanceof NodeResponse) response.sendTo(outgoing);
    else void sendStream(outgoing, response, response.body);
  } catch (error) {
    fail(outgoing, error);
  }
}

function writeHead(outgoing: ServerResponse, head: Head, length: number | undefined): void {
  const { status, statusText } = head;
  const list: string[] = [];
  let needsLength = length !== undefined && status !== 204 && status !== 304;
  for (const [name, value] of head.headers) {
    if (name === "transfer-encoding") continue; // Node frames the body itself.
    if (name === "content-length") needsLength = false;
    list.push(name, value);
  }
  if (needsLength) list.push("content-length", String(length));
  outgoing.writeHead(status, statusText || undefined, list);
}

function sendWhole(outgoing: ServerResponse, head: Head, body: string | Uint8Array): void {
  const length = Buffer.byteLength(body);
  writeHead(outgoing, head, length);
  // `end(body)` would add an empty chunk, and two chunks take a slower way to the socket than one.
  outgoing.cork();
  // Node joins a string to the head and encodes both alike, and the head must be Latin-1.
  outgoing.write(length === body.length ? body : Buffer.from(body), "latin1");
  outgoing.uncork();
  outgoing.end();
}

async function sendStream(
  outgoing: ServerResponse,
  head: Head,
  body: ReadableStream<Uint8Array> | null,
  length?: number,
): Promise<void> {
  try {
    if (!body) return sendWhole(outgoing, head, "");
    const reader = body.getReader();
    const scope = new AsyncResource("RavenResponse");
    const cancel = (): void => void scope.runInAsyncScope(() => reader.cancel().catch(() => {}));
    if (outgoing.destroyed || outgoing.req.method === "HEAD") {
      cancel();
      writeHead(outgoing, head, length);
      return void outgoing.end();
    }
    outgoing.once("close", cancel);

    // A string inside a Response is a stream too. One that ends at once goes out in one write.
    const first = reader.read();
    const second = first.then(() => reader.read());
    if ((await Promise.race([second, nextTurn()]))?.done) {
      outgoing.off("close", cancel);
      return sendWhole(outgoing, head, (await first).value ?? "");
    }

    writeHead(outgoing, head, length);
    outgoing.flushHeaders();
    let next = second;
    for (let chunk = await first; !chunk.done; chunk = await next, next = reader.read()) {
      next.catch(() => {}); // It is awaited below, but may fail while the socket drains.
      if (!outgoing.write(chunk.value)) await drained(outgoing);
    }
    outgoing.end();
  } catch (error) {
    fail(outgoing, error);
  }
}

function nextTurn(): Promise<undefined> {
  return new Promise((resolve) => setImmediate(resolve, undefined));
}

function drained(outgoing: ServerResponse): Promise<void> {
  return new Promise((resolve) => {
    const done = (): void => {
      outgoing.off("drain", done).off("close", done);
      resolve();
    };
    if (outgoing.destroyed) resolve();
    else outgoing.on("drain", done).on("close", done);
  });
}

export function fail(outgoing: ServerResponse, error: unknown): void {
  if (outgoing.destroyed) return;
  console.error("The response could not be sent:", error);
  // Cut, so that the client does not take half a body for a whole one.
  if (outgoing.headersSent) outgoing.destroy();
  else outgoing.writeHead(500, "Internal Server Error", { "content-length": 0 }).end();
}
