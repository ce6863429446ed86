import { aFunction, either, oneOrMore, rule } from "../options.ts";

/** The function gets the origin in lower case, and only a well-formed one. */
export type CorsOrigin =
  | string
  | RegExp
  | readonly (string | RegExp)[]
  | ((origin: string, request: Request) => boolean | Promise<boolean>);

const aPattern = rule(
  '"*", a RegExp or an origin like "https://example.com" (no path, wildcard or default port)',
  (value) =>
    value === "*" ||
    value instanceof RegExp ||
    (typeof value === "string" && !value.includes("*") && hostOf(value) !== undefined),
);

export const anOrigin = either(oneOrMore(aPattern), aFunction);

/** The host of a well-formed origin. Browsers send "null" for a page that has none. */
export function hostOf(origin: string): string | undefined {
  const text = origin.toLowerCase();
  if (text === "null") return "";
  if (!URL.canParse(text)) return undefined;
  const { protocol, host } = new URL(text);
  return host !== "" && text === `${protocol}//${host}` ? host : undefined;
}

/** By host and not by scheme, since a proxy may have ended TLS. */
export function isOwnHost(host: string, { headers, url }: Request): boolean {
  return host !== "" && host === (headers.get("host")?.toLowerCase() ?? new URL(url).host);
}

export function originMatcher(
  allowed: CorsOrigin,
): (origin: string, request: Request) => boolean | Promise<boolean> {
  if (typeof allowed === "function") {
    return async (origin, request) => {
      try {
        return (await allowed(origin, request)) === true;
      } catch (error) {
        console.error("[cors] The origin function threw, so the request was refused:", error);
        return false;
      }
    };
  }
  const patterns = [allowed].flat();
  const exact = new Set(
    patterns.filter((item) => typeof item === "string").map((item) => item.toLowerCase()),
  );
  // With the g or y flag, a RegExp would carry its position from one request to the next.
  const expressions = patterns
    .filter((item) => item instanceof RegExp)
    .map((item) => new RegExp(item, `${item.flags.replace(/[giy]/g, "")}i`));
  return (origin) =>
    exact.has("*") || exact.has(origin) || expressions.some((item) => item.test(origin));
}
