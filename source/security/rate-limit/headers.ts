import { setHeader } from "#raven/core";
import type { RateLimitPolicy, RateLimitVerdict } from "./store.ts";

export type HeaderStyle = boolean | "unix" | "ietf";

/** What CORS lets a page read. */
export const RATE_LIMIT_HEADERS = [
  "RateLimit-Limit",
  "RateLimit-Remaining",
  "RateLimit-Reset",
  "RateLimit",
  "RateLimit-Policy",
  "Retry-After",
];

/** Rounded up, so that a client that waits this long has waited long enough. */
export const seconds = (ms: number): number => Math.ceil(ms / 1000);

export function setLimitHeaders(
  style: HeaderStyle,
  { name = "default", windowMs }: RateLimitPolicy,
  max: number,
  { remaining, resetMs }: RateLimitVerdict,
): void {
  if (style === "ietf") {
    setHeader("ratelimit-policy", `"${name}";q=${max};w=${seconds(windowMs)}`);
    setHeader("ratelimit", `"${name}";r=${remaining};t=${seconds(resetMs)}`);
  } else if (style) {
    setHeader("ratelimit-limit", `${max}`);
    setHeader("ratelimit-remaining", `${remaining}`);
    setHeader("ratelimit-reset", `${seconds(style === "unix" ? Date.now() + resetMs : resetMs)}`);
  }
}
