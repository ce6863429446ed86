import { RavenError } from "./errors.ts";
import type { Connection, Exchange } from "./exchange.ts";
import { RequestState, scopes } from "./state.ts";
import { createRecord, type Fields, parseFields, parseQuery } from "./url.ts";

/** The request, once it has been routed. Each part is computed when it is first read. */
export class Context {
  readonly params: Record<string, string>;
  /** The parsed body, or `undefined`. */
  body: unknown;
  readonly #exchange: Exchange;
  readonly #search: string;
  #url: URL | undefined;
  #query: Record<string, string> | undefined;
  #queryAll: Fields<string> | undefined;

  constructor(exchange: Exchange, params: Record<string, string>, search: string) {
    this.#exchange = exchange;
    this.params = params;
    this.#search = search;
  }

  get request(): Request {
    return this.#exchange.server?.realRequest?.() ?? this.#exchange.request;
  }

  get method(): string {
    return this.#exchange.method;
  }

  get headers(): Headers {
    return this.#exchange.request.headers;
  }

  get url(): URL {
    try {
      this.#url ??= new URL(this.#exchange.request.url);
      return this.#url;
    } catch (cause) {
      throw RavenError.ERR_BAD_REQUEST("The Host header is missing or malformed", { cause });
    }
  }

  /** The last value of each key. */
  get query(): Record<string, string> {
    this.#query ??= parseQuery(this.#search);
    return this.#query;
  }

  /** Like `query`, but a repeated key gives an array of its values. */
  get queryAll(): Fields<string> {
    this.#queryAll ??= parseFields(this.#search);
    return this.#queryAll;
  }
}

/** A state that reads from the request, unless a hook has set it to something else. */
class BuiltInState<T> extends RequestState<T> {
  readonly #read: (exchange: Exchange) => T | undefined;

  constructor(name: string, read: (exchange: Exchange) => T | undefined) {
    super({ name });
    this.#read = read;
  }

  override get(): T | undefined {
    const exchange = scopes.getStore()?.exchange;
    if (!exchange) return undefined;
    return exchange.values?.has(this) ? super.get() : this.#read(exchange);
  }
}

/** Whether there is a body is up to the client, so its absence must not become a 500. */
class OptionalBodyState extends BuiltInState<unknown> {
  override getOrFailed(): unknown {
    return scopes.getStore()?.exchange?.context ? this.get() : super.getOrFailed();
  }
}

export const RavenContext: RequestState<Context> = new BuiltInState(
  "RavenContext",
  ({ context }) => context,
);

export const ParamsState: RequestState<Record<string, string>> = new BuiltInState(
  "ParamsState",
  ({ context }) => context?.params,
);

export const QueryState: RequestState<Record<string, string>> = new BuiltInState(
  "QueryState",
  ({ context }) => context?.query,
);

export const HeadersState: RequestState<Record<string, string>> = new BuiltInState(
  "HeadersState",
  ({ context }) => {
    if (!context) return undefined;
    const headers = createRecord<string>();
    context.headers.forEach((value, name) => {
      headers[name] = value;
    });
    HeadersState.set(headers);
    return headers;
  },
);

export const BodyState: RequestState<unknown> = new OptionalBodyState(
  "BodyState",
  ({ context }) => context?.body,
);

export const ConnectionState: RequestState<Pick<Connection, "remoteAddress">> = new BuiltInState(
  "ConnectionState",
  (exchange) => {
    exchange.connection ??= { remoteAddress: exchange.remoteAddress };
    return exchange.connection;
  },
);
