import { type BodyFormat, DEFAULT_LIMITS, type Limits } from "./body.ts";
import { RavenError } from "./errors.ts";
import type { BeforeHandleHook, ErrorHook, ResponseHook } from "./hooks.ts";
import type { Layer, RouteDocs, Settings } from "./registry.ts";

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

export const ROUTE_OPTIONS = [
  "beforeHandle",
  "beforeResponse",
  "onError",
  "parse",
  "limits",
  "docs",
];

/** A misspelt option, or a second handler in the place of options, would leave a route unguarded. */
export function checkNames(options: object, names: string[], owner: string): void {
  const stray =
    typeof options === "object"
      ? Object.keys(options).find((key) => !names.includes(key))
      : typeof options;
  if (stray === undefined) return;
  const message = `${owner} takes an object with ${names.join(", ")}; "${stray}" does not fit there.`;
  throw new RavenError("ERR_INVALID_OPTION", message);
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
