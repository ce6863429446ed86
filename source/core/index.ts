export { definePlugin, type Plugin, Raven, type RavenOptions } from "./app.ts";
export { type BodyFormat, type Limits, rawBody } from "./body.ts";
export {
  BodyState,
  ConnectionState,
  type Context,
  HeadersState,
  ParamsState,
  QueryState,
  RavenContext,
} from "./context.ts";
export { isRavenError, RavenError, type RavenErrorOptions } from "./errors.ts";
export type { Connection } from "./exchange.ts";
export type { HookFilter } from "./filter.ts";
export type { Group } from "./group.ts";
export { appendHeader, setHeader } from "./headers.ts";
export type { BeforeHandleHook, ErrorHook, RequestHook, ResponseHook } from "./hooks.ts";
export type { GroupOptions, RouteOptions } from "./options.ts";
export type { Handler, RavenEvents, RouteDocs, RouteInfo } from "./registry.ts";
export { afterResponse, setStatus } from "./reply.ts";
export { RadixRouter, type RouteMatch } from "./router.ts";
export {
  AppState,
  createAppState,
  createRequestState,
  RequestState,
  ScopedState,
  type StateOptions,
} from "./state.ts";
