import { RavenError } from "./errors.ts";
import type { Exchange } from "./exchange.ts";
import { currentExchange } from "./state.ts";
import { ownCopy } from "./stream.ts";

/** A header that waits for the response. `mode` says what to do if that has one of its own. */
export interface PendingHeader {
  readonly mode: "replace" | "append" | "yield";
  readonly values: readonly string[];
  appliedTo: Response | undefined;
}

/** Sets a header on whichever response leaves, replacing the response's own. */
export function setHeader(name: string, value: string): void {
  const headers = pendingHeaders("setHeader()", name, value);
  headers.set(name.toLowerCase(), { mode: "replace", values: [value], appliedTo: undefined });
}

/** Adds a value to a header, as for Set-Cookie or Vary, unless the response has that value. */
export function appendHeader(name: string, value: string): void {
  const headers = pendingHeaders("appendHeader()", name, value);
  const key = name.toLowerCase();
  const earlier = headers.get(key);
  const { mode, values } = earlier && earlier.mode !== "yield" ? earlier : NO_VALUES;
  headers.set(key, { mode, values: [...values, value], appliedTo: undefined });
}

/** Sets a header unless the response has its own, or `setHeader` gives it one. For plugins. */
export function setDefaultHeader(name: string, value: string): void {
  const headers = pendingHeaders("setDefaultHeader()", name, value);
  const key = name.toLowerCase();
  if (!headers.has(key)) headers.set(key, { mode: "yield", values: [value], appliedTo: undefined });
}

const NO_VALUES: PendingHeader = { mode: "append", values: [], appliedTo: undefined };
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const NOT_HEADER_TEXT = /[^\t\x20-\x7e\x80-\xff]/;

function pendingHeaders(caller: string, name: string, value: string): Map<string, PendingHeader> {
  // Checked here, as a bad header that waited would also break the error response.
  if (!HEADER_NAME.test(name) || NOT_HEADER_TEXT.test(value)) {
    throw new RavenError(
      "ERR_INVALID_HEADER",
      `${caller} got an invalid ${JSON.stringify(name)} header. Percent-encode text that is not Latin-1 or has line breaks.`,
    );
  }
  const exchange = currentExchange(caller);
  exchange.headers ??= new Map();
  return exchange.headers;
}

/** An error has a body of its own, which the headers meant for the handler's would misdescribe. */
export function forgetBodyHeaders({ headers }: Exchange): void {
  for (const name of ["type", "length", "encoding", "disposition"]) {
    headers?.delete(`content-${name}`);
  }
}

/** Makes a response with the pending headers in it, which is far cheaper than adding them later. */
export function createWithHeaders(
  exchange: Exchange,
  pending: Map<string, PendingHeader>,
  body: ConstructorParameters<typeof Response>[0],
  status: number,
  contentType: string | undefined,
): Response {
  const headers: [string, string][] = [];
  if (contentType && !pending.has("content-type")) headers.push(["content-type", contentType]);
  pending.forEach(({ values }, name) => {
    for (const value of values) headers.push([name, value]);
  });
  const response = exchange.createResponse(body, { status, headers });
  for (const header of pending.values()) header.appliedTo = response;
  return response;
}

/** Returns a response whose headers can be changed, and which has every pending header. */
export function withPendingHeaders(exchange: Exchange, original: Response): Response {
  if (original.status === 101) return original; // A WebSocket upgrade cannot be copied.
  const response = ownCopy(exchange, original);
  exchange.headers?.forEach((header, name) => {
    if (header.appliedTo !== response) apply(response.headers, name, header);
    header.appliedTo = response;
  });
  return response;
}

function apply(headers: Headers, name: string, { mode, values }: PendingHeader): void {
  if (mode === "yield" && headers.has(name)) return;
  if (mode === "replace") headers.delete(name);
  // A hook's replacement often copies the headers of the response before it.
  const present = `, ${headers.get(name) ?? ""}, `;
  for (const value of values) {
    if (mode !== "append" || !present.includes(`, ${value}, `)) headers.append(name, value);
  }
}
