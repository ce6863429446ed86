import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { ParamsState, RadixRouter, Raven } from "../../../source/core/index.ts";
import { inProcess } from "../../support/transports.ts";

const word = fc.constantFrom("a", "b", "é");
const words = fc.array(word, { maxLength: 4 });
const pattern = fc
  .tuple(fc.array(fc.oneof(word, fc.constant(":")), { maxLength: 3 }), fc.boolean())
  .map(([parts, wildcard]) => (wildcard ? [...parts, "*"] : parts));
const pathOf = (parts: string[]) => `/${parts.map((p, i) => (p === ":" ? `:p${i}` : p)).join("/")}`;

/** The obvious matcher: one pattern against one path. */
function naiveMatch(parts: string[], segments: string[]) {
  const params = {};
  for (const [index, part] of parts.entries()) {
    if (part === "*") return { ...params, "*": segments.slice(index).join("/") };
    if (index >= segments.length || (part !== ":" && part !== segments[index])) return undefined;
    if (part === ":") params[`p${index}`] = segments[index];
  }
  return parts.length === segments.length ? params : undefined;
}

const rank = (parts: string[]) => parts.map((part) => ({ ":": 2, "*": 3 })[part] ?? 1).join("");

test("the router agrees with a naive matcher, in any order of registration", () => {
  const method = fc.constantFrom("GET", "POST");
  const routes = fc.uniqueArray(fc.tuple(method, pattern), { selector: String, maxLength: 25 });
  fc.assert(
    fc.property(routes, method, words, fc.boolean(), (table, wanted, segments, slash) => {
      const [best] = table
        .filter(([method, parts]) => method === wanted && naiveMatch(parts, segments))
        .sort(([, a], [, b]) => rank(a).localeCompare(rank(b)));
      const expected = best ? { data: best, params: naiveMatch(best[1], segments) } : null;
      const path = encodeURI(`/${segments.join("/")}${slash && segments.length ? "/" : ""}`);
      for (const order of [table, table.toReversed()]) {
        const router = new RadixRouter();
        for (const route of order) router.add(route[0], pathOf(route[1]), route);
        assert.deepEqual(router.find(wanted, path), expected);
      }
    }),
    { seed: 4, numRuns: 2000 },
  );
});

const escaped = (text: string) => Buffer.from(text).toString("hex").replace(/../g, "%$&");
const separator = fc.constantFrom(
  "/",
  "/",
  "/",
  "/",
  "//",
  "%2F",
  "%2f",
  "/./",
  "/x/../",
  "\\",
  "%5C",
);
const spelling = fc
  .tuple(
    fc.array(fc.tuple(separator, fc.oneof(word, word.map(escaped))), { maxLength: 4 }),
    fc.constantFrom("", "/", "//", "?x=/a", "#/a", "/.", "/%2e"),
  )
  .map(([parts, end]) => `/${parts.flat().slice(1).join("")}${end}`);

test("no spelling of a URL reaches a route while dodging a hook that includes it", async () => {
  const routes = fc.uniqueArray(pattern, { selector: String, minLength: 1, maxLength: 8 });
  let guarded = 0;
  await fc.assert(
    fc.asyncProperty(
      routes,
      pattern,
      fc.option(pattern),
      spelling,
      async (table, include, exclude, url) => {
        let hookRan = false;
        let reached: string[] | undefined;
        const filter = { include: pathOf(include), exclude: exclude ? [pathOf(exclude)] : [] };
        const app = new Raven().beforeHandle(() => {
          hookRan = true;
        }, filter);
        for (const parts of table) {
          // The path as the handler would understand it, from its own pattern and parameters.
          app.get(pathOf(parts), () => {
            const params = ParamsState.getOrFailed();
            const texts = parts.map(
              (part, index) => params[part === ":" ? `p${index}` : part] ?? part,
            );
            reached = texts.join("/").split(/[/\\]/).filter(Boolean);
            if (exclude && naiveMatch(exclude, parts)) reached = undefined;
          });
        }
        await inProcess(app)(url);
        if (!reached) return;
        assert.ok(!reached.includes("..") && !reached.includes("."));
        const meant = naiveMatch(include, reached) && !(exclude && naiveMatch(exclude, reached));
        if (meant) guarded++;
        if (meant || /^(\/[^/%\\]+)*$/.test(url)) assert.equal(hookRan, Boolean(meant));
      },
    ),
    { seed: 4, numRuns: 3000 },
  );
  assert.ok(guarded > 100, `only ${guarded} requests needed the hook`);
});
