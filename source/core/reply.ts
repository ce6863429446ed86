import { RavenError } from "./errors.ts";
import type { Exchange } from "./exchange.ts";
import { copyOf, createWithHeaders } from "./headers.ts";
import { currentExchange, scopes } from "./state.ts";

type Body = ConstructorParameters<typeof Response>[0];

const TEXT = "text/plain;charset=utf-8";
const JSON_TEXT = "application/json";
const BINARY = "application/octet-stream";

/** Sets the status for a plain value that the handler returns. A Response keeps its own. */
export function setStatus(code: number): void {
  if (!Number.isInteger(code) || code < 200 || code > 599) {
    throw new RavenError("ERR_INVALID_STATUS", `setStatus() takes 200 to 599, not ${code}.`);
  }
  currentExchange("setStatus()").status = code;
}

/** Turns whatever a handler returned into a Response. */
export function toResponse(exchange: Exchange, value: unknown): Response {
  if (typeof value === "string") return reply(exchange, value, TEXT);
  if (value === undefined || value === null) return reply(exchange, null, undefined);
  if (typeof value === "function" || typeof value === "symbol") {
    throw new TypeError(`A handler returned a ${typeof value}, which cannot be sent.`);
  }
  if (typeof value !== "object") return reply(exchange, String(value), TEXT);
  if (value.constructor === Object) return reply(exchange, toJson(value), JSON_TEXT);

  if (value instanceof Response) return value;
  if (value instanceof Error) throw value;
  if (value instanceof Blob) return reply(exchange, value, value.type || BINARY);
  if (value instanceof ArrayBuffer) return reply(exchange, value, BINARY);
  if (ArrayBuffer.isView(value)) return reply(exchange, toBytes(value), BINARY);
  if (isStream(value)) return reply(exchange, streamInScope(exchange, value), BINARY);
  return reply(exchange, toJson(value), JSON_TEXT);
}

function reply(exchange: Exchange, content: Body, type: string | undefined): Response {
  const status = exchange.status ?? (content === null ? 204 : 200);
  if (content !== null && (status === 204 || status === 205 || status === 304)) {
    discard(content);
    return reply(exchange, null, undefined);
  }
  if (exchange.headers) return createWithHeaders(exchange, exchange.headers, content, status, type);
  return exchange.createResponse(content, {
    status,
    headers: type ? { "content-type": type } : {},
  });
}

function toJson(value: object): string {
  try {
    return JSON.stringify(value);
  } catch {
    // A replacer slows every reply down, so it is used only once a bigint has got in the way.
    return JSON.stringify(value, (_, item) => (typeof item === "bigint" ? String(item) : item));
  }
}

function toBytes({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(buffer, byteOffset, byteLength);
  return buffer instanceof ArrayBuffer ? (bytes as Uint8Array<ArrayBuffer>) : bytes.slice();
}

function discard(body: unknown): void {
  if (body instanceof ReadableStream) body.cancel().catch(() => {});
}

export function withoutBody(exchange: Exchange, response: Response): Response {
  const bare = copyOf(exchange, response, null);
  discard(response.body);
  return bare;
}

type Stream = ReadableStream<unknown> | AsyncIterable<unknown>;

function isStream(value: object): value is Stream {
  return Symbol.asyncIterator in value;
}

/** The server reads a body after the request's scope has ended, so each read re-enters it. */
export function streamInScope(exchange: Exchange, source: Stream): ReadableStream<Uint8Array> {
  const chunks = iterate(source);
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const { done, value } = await scopes.run(exchange, () => chunks.next());
        if (done) controller.close();
        else controller.enqueue(toChunk(value));
      },
      async cancel(reason) {
        await scopes.run(exchange, () => chunks.return?.(reason));
      },
    },
    { highWaterMark: 0 },
  );
}

interface Chunks {
  next(): Promise<{ done?: boolean | undefined; value?: unknown }>;
  return?(reason: unknown): Promise<unknown>;
}

/** A reader can cancel a stream that is waiting for data. The stream's own iterator cannot. */
function iterate(source: Stream): Chunks {
  if (!("getReader" in source)) return source[Symbol.asyncIterator]();
  const reader = source.getReader();
  return { next: () => reader.read(), return: (reason) => reader.cancel(reason) };
}

function toChunk(value: unknown): Uint8Array {
  if (typeof value === "string") return new TextEncoder().encode(value);
  if (ArrayBuffer.isView(value)) return toBytes(value);
  if (value instanceof ArrayBuffer) return new Uint8Array(value);
  throw new TypeError(`A streamed body must yield strings or bytes, not ${typeof value}.`);
}
