import { type BodyFormat, DEFAULT_LIMITS, type Limits } from "./body.ts";
import { RavenError } from "./errors.ts";
import { type HookFilter, PathFilter } from "./filter.ts";
import type { BeforeHandleHook, ErrorHook, Hook, ResponseHook } from "./hooks.ts";
import type { Handler, Layer, Registry, RouteDocs, Settings } from "./registry.ts";
import { parsePattern, type Segment } from "./router.ts";

export interface RouteOptions {
  beforeHandle?: BeforeHandleHook | readonly BeforeHandleHook[];
  beforeResponse?: ResponseHook | readonly ResponseHook[];
  /** The kinds of body to parse, in place of the inherited list. `["json"]` by default. */
  parse?: readonly BodyFormat[];
  limits?: Partial<Limits>;
  /** `false` hides the route. */
  docs?: RouteDocs | false;
}

export interface GroupOptions extends RouteOptions {
  onError?: ErrorHook | readonly ErrorHook[];
}

/** Routes that share a prefix, hooks and options. The app itself is the outermost group. */
export class Group {
  readonly #registry: Registry;
  readonly #layer: Layer;

  constructor(registry: Registry, layer: Layer) {
    this.#registry = registry;
    this.#layer = layer;
  }

  get(path: string, handler: Handler, options?: RouteOptions): this {
    return this.route("GET", path, handler, options);
  }

  post(path: string, handler: Handler, options?: RouteOptions): this {
    return this.route("POST", path, handler, options);
  }

  put(path: string, handler: Handler, options?: RouteOptions): this {
    return this.route("PUT", path, handler, options);
  }

  patch(path: string, handler: Handler, options?: RouteOptions): this {
    return this.route("PATCH", path, handler, options);
  }

  delete(path: string, handler: Handler, options?: RouteOptions): this {
    return this.route("DELETE", path, handler, options);
  }

  options(path: string, handler: Handler, options?: RouteOptions): this {
    return this.route("OPTIONS", path, handler, options);
  }

  head(path: string, handler: Handler, options?: RouteOptions): this {
    return this.route("HEAD", path, handler, options);
  }

  route(method: string, path: string, handler: Handler, options: RouteOptions = {}): this {
    if (typeof handler !== "function") {
      throw new TypeError(`${method} ${path} needs a handler function, before any options.`);
    }
    // A route is a group of one, so its own hooks and options need no rules of their own.
    const own = this.#nest(path, options).#layer;
    const layers: Layer[] = [];
    for (let layer: Layer | undefined = own; layer; layer = layer.parent) layers.push(layer);

    const fullPath = own.prefix || "/";
    const pattern = parsePattern(fullPath);
    const inward = [...layers].reverse();
    this.#registry.addRoute({
      method: method.toUpperCase(),
      path: fullPath,
      handler,
      ...own.settings,
      layers,
      beforeHandle: inward.flatMap((layer) => hooksFor(pattern, layer.beforeHandle)),
      beforeResponse: layers.flatMap((layer) => hooksFor(pattern, layer.beforeResponse)),
    });
    return this;
  }

  group(prefix: string, define: (group: Group) => void, options: GroupOptions = {}): this {
    define(this.#nest(prefix, options));
    return this;
  }

  /** Runs before the handler of each route registered after it. A Response skips the handler. */
  beforeHandle(hook: BeforeHandleHook, filter?: HookFilter): this {
    return this.#addRouteHook(
      this.#layer.beforeHandle,
      { type: "beforeHandle", run: hook },
      filter,
    );
  }

  /** Runs after the handler of each route registered after it, and may replace the response. */
  beforeResponse(hook: ResponseHook, filter?: HookFilter): this {
    const { beforeResponse } = this.#layer;
    return this.#addRouteHook(beforeResponse, { type: "beforeResponse", run: hook }, filter);
  }

  /** Runs on any throw. Unless it returns a Response, the next one is asked. */
  onError(hook: ErrorHook): this {
    this.#registry.addHook(this.#layer.onError, { type: "onError", run: hook });
    return this;
  }

  #addRouteHook<Input>(hooks: Hook<Input>[], hook: Hook<Input>, paths: HookFilter = {}): this {
    const filter = new PathFilter(paths, this.#layer.prefix);
    this.#registry.addHook(hooks, { ...hook, filter });
    for (const route of this.#layer.routes) {
      if (filter.isMeantFor(parsePattern(route.path))) this.#registry.missed.add(route);
    }
    return this;
  }

  #nest(path: string, options: GroupOptions): Group {
    parsePattern(path); // Alone, or the prefix would hide a missing slash.
    const parent = this.#layer;
    const prefix = (parent.prefix + path).replace(/\/$/, "");
    const group = new Group(this.#registry, createLayer(parent, prefix, options));
    for (const hook of [options.beforeHandle ?? []].flat()) group.beforeHandle(hook);
    for (const hook of [options.beforeResponse ?? []].flat()) group.beforeResponse(hook);
    for (const hook of [options.onError ?? []].flat()) group.onError(hook);
    return group;
  }
}

function hooksFor<Input>(route: Segment[], hooks: Hook<Input>[]): Hook<Input>[] {
  return hooks.flatMap((hook) => {
    const applies = hook.filter?.appliesTo(route);
    if (applies === "never") return [];
    return applies === "sometimes" ? hook : { ...hook, filter: undefined };
  });
}

const DEFAULTS: Settings = { parse: ["json"], limits: DEFAULT_LIMITS, docs: {} };

export function createLayer(parent: Layer | undefined, prefix: string, own: RouteOptions): Layer {
  const inherited = parent?.settings ?? DEFAULTS;
  const settings: Settings = {
    parse: checkFormats(own.parse ?? inherited.parse),
    limits: checkLimits({ ...inherited.limits, ...own.limits }),
    docs: mergeDocs(inherited.docs, own.docs === false ? { hidden: true } : own.docs),
  };
  return {
    parent,
    prefix,
    settings,
    routes: new Set(),
    beforeHandle: [],
    beforeResponse: [],
    onError: [],
  };
}

function checkFormats(formats: readonly BodyFormat[]): readonly BodyFormat[] {
  if (Array.isArray(formats) && formats.every((name) => /^(json|form|text)$/.test(name))) {
    return formats;
  }
  throw new RavenError("ERR_INVALID_OPTION", 'parse takes a list of "json", "form" and "text".');
}

/** A limit of "1mb" or NaN would compare as false, and so let everything through. */
function checkLimits(limits: Limits): Limits {
  for (const [name, value] of Object.entries(limits)) {
    if (name in DEFAULT_LIMITS && typeof value === "number" && value >= 0) continue;
    const names = Object.keys(DEFAULT_LIMITS).join(", ");
    const message = `Invalid limit ${name}: ${value}. Each of ${names} takes a number, 0 or more.`;
    throw new RavenError("ERR_INVALID_OPTION", message);
  }
  return limits;
}

/** A summary, a description and an id belong to one route. The rest is inherited. */
function mergeDocs(outer: RouteDocs, own: RouteDocs = {}): RouteDocs {
  const { summary, description, operationId, ...inherited } = outer;
  const docs = { ...inherited, ...own };
  if (outer.tags && own.tags) docs.tags = [...new Set([...outer.tags, ...own.tags])];
  if (outer.responses && own.responses) docs.responses = { ...outer.responses, ...own.responses };
  return docs;
}
