import type { Exchange } from "./exchange.ts";
import type { PathFilter } from "./filter.ts";
import { toResponse } from "./reply.ts";
import { withHeaders } from "./stream.ts";

export type MaybePromise<T> = T | Promise<T>;

// biome-ignore lint/suspicious/noConfusingVoidType: a hook that returns nothing must fit too
type Answer = MaybePromise<Response | undefined | void>;

export type RequestHook = (request: Request) => Answer;
export type BeforeHandleHook = () => Answer;
export type ResponseHook = (response: Response, request: Request) => Answer;
export type ErrorHook = (error: Error) => Answer;

export type HookType =
  | "onLoaded"
  | "onRequest"
  | "beforeHandle"
  | "beforeResponse"
  | "onError"
  | "onResponse"
  | "onClose";

export interface Hook<Input> {
  readonly type: HookType;
  readonly run: (input: Input, request: Request) => unknown;
  readonly filter?: PathFilter | undefined;
}

export function isPromiseLike<T>(value: T | PromiseLike<T>): value is PromiseLike<T> {
  return (
    typeof value === "object" &&
    value !== null &&
    "then" in value &&
    typeof value.then === "function"
  );
}

export function runHook<Input>(exchange: Exchange, hook: Hook<Input>, input: Input): unknown {
  if (hook.filter && !hook.filter.accepts(exchange.path)) return undefined;
  return exchange.app.runHook(hook.type, hook.run, input, exchange.request);
}

// The two loops below stay synchronous until a hook returns a promise, and then resume after it.

/** Runs hooks until one returns a Response. */
export function firstAnswer<Input>(
  exchange: Exchange,
  hooks: readonly Hook<Input>[],
  input: Input,
  index = 0,
): MaybePromise<Response | undefined> {
  const hook = hooks[index];
  if (!hook) return undefined;
  const result = runHook(exchange, hook, input);
  if (isPromiseLike(result)) {
    return Promise.resolve(result).then(
      (value) => toAnswer(exchange, value) ?? firstAnswer(exchange, hooks, input, index + 1),
    );
  }
  return toAnswer(exchange, result) ?? firstAnswer(exchange, hooks, input, index + 1);
}

/** A guard that refuses in the way a handler would must not let the request through. */
function toAnswer(exchange: Exchange, value: unknown): Response | undefined {
  if (value === undefined) return undefined;
  const refuses = value instanceof Error || (exchange.status ?? 200) >= 400;
  return refuses || value instanceof Response ? toResponse(exchange, value) : undefined;
}

/** Shows a response to each hook, with the headers set so far. Each may change or replace it. */
export function passThrough(
  exchange: Exchange,
  hooks: readonly Hook<Response>[],
  response: Response,
  index = 0,
): MaybePromise<Response> {
  const hook = hooks[index];
  if (!hook) return response;
  const shown = withHeaders(exchange, response);
  const result = runHook(exchange, hook, shown);
  const next = (answer: unknown): MaybePromise<Response> =>
    passThrough(exchange, hooks, answer instanceof Response ? answer : shown, index + 1);
  return isPromiseLike(result) ? Promise.resolve(result).then(next) : next(result);
}
