import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { clientIp, ipPlugin, securityPlugin } from "../../../source/security/index.ts";
import { appWith } from "./app.ts";

const [CLIENT, FORGED, STRANGER, LOCAL] = ["203.0.113.5", "192.0.2.9", "198.51.100.7", "127.0.0.1"];
const xff = (...hops) => ({ "x-forwarded-for": hops.join(", ") });
const others = ["x-real-ip", "cf-connecting-ip", "x-client-ip", "true-client-ip"];
const all = { ...xff(FORGED), ...Object.fromEntries(others.map((name) => [name, FORGED])) };
const inner = { trustedProxies: ["10.0.0.0/8", "fd00::/8"] };
const forwarded = { headerPreference: ["Forwarded"] };

async function identify(options, peer, headers) {
  const { send } = await appWith(ipPlugin(options));
  return (await send("/client", { peer, headers })).json();
}

// biome-ignore format: a table
for (const [title, options, peer, headers, ip, suspicious = false] of [
  ["a chain is read from the right", {}, "::ffff:127.0.0.1", xff(FORGED, CLIENT), CLIENT],
  ["an untrusted peer's headers are ignored", {}, STRANGER, all, STRANGER],
  ["a private peer is not trusted by default", {}, "10.0.0.1", all, "10.0.0.1"],
  ["an unknown peer is not trusted", {}, null, all, undefined],
  ["a port is dropped", {}, "::1", xff(`${CLIENT}:4711`), CLIENT],
  ["with no header, the peer is the client", {}, "::ffff:127.0.0.1", {}, LOCAL],
  ["listed proxies are stepped over", inner, "10.0.0.1", xff(FORGED, CLIENT, "fd00::2", "10.1.1.1"), CLIENT],
  ["a list replaces loopback", inner, LOCAL, all, LOCAL],
  ["an empty list trusts no one", { trustedProxies: [] }, LOCAL, all, LOCAL],
  ["* trusts the whole chain", { trustedProxies: "*" }, null, xff(CLIENT, STRANGER), CLIENT],
  ["hops count the peer", { trustedHops: 1 }, STRANGER, xff(FORGED, CLIENT), CLIENT],
  ["two hops", { trustedHops: 2 }, LOCAL, xff(FORGED, CLIENT, STRANGER), CLIENT],
  ["no hops", { trustedHops: 0 }, LOCAL, all, LOCAL],
  ["hops limit *", { trustedProxies: ["*"], trustedHops: 1 }, STRANGER, xff(FORGED, CLIENT), CLIENT],
  ["hops with a list need a listed peer", { ...inner, trustedHops: 2 }, STRANGER, all, STRANGER],
  ...others.map((name) => [`${name} is read`, {}, LOCAL, { [name]: CLIENT }, CLIENT]),
  ["the preferred header wins", { headerPreference: ["X-Real-IP"] }, LOCAL, { ...all, "x-real-ip": CLIENT }, CLIENT],
  ["Forwarded is read only on request", {}, LOCAL, { forwarded: `for=${FORGED}` }, LOCAL],
  ["Forwarded", forwarded, LOCAL, { forwarded: `for=${FORGED}, proto=https;For="[2001:DB8::1]:80"` }, "2001:db8::1"],
  ["Forwarded, after an open quote", forwarded, LOCAL, { forwarded: `for=${FORGED};x=", for=${CLIENT}` }, CLIENT, true],
  ["Forwarded, with a quoted forgery", forwarded, LOCAL, { forwarded: `for=${CLIENT};host="\\",for=${FORGED};a="` }, CLIENT],
  ["a private client is allowed", {}, LOCAL, xff("192.168.1.1"), "192.168.1.1"],
  ["a refused private client is not skipped", { allowPrivateIps: false }, LOCAL, xff(FORGED, "192.168.1.1"), undefined],
  ["a public client is not refused", { allowPrivateIps: false }, LOCAL, xff(CLIENT), CLIENT],
  ["malformed on the left", {}, LOCAL, xff("<script>", CLIENT), CLIENT, true],
  ["malformed on the right", {}, LOCAL, { ...all, ...xff(FORGED, "unknown") }, LOCAL, true],
  ["an empty header has no fall back", {}, LOCAL, { ...all, ...xff() }, LOCAL, true],
  ["repeating", {}, LOCAL, xff(`::ffff:${CLIENT}`, CLIENT), CLIENT, true],
  ["as long as allowed", { maxChainLength: 2 }, LOCAL, xff(FORGED, CLIENT), CLIENT],
  ["over-long", { maxChainLength: 2 }, LOCAL, xff(STRANGER, FORGED, CLIENT), CLIENT, true],
  ["detection turned off", { detectSpoofing: false }, LOCAL, xff("x", CLIENT, CLIENT), CLIENT],
]) {
  test(`client address: ${title}`, async () => {
    const client = await identify(options, peer, headers);
    assert.deepEqual([client.ip, client.suspicious], [ip, suspicious]);
  });
}

test("nothing that a client writes before the proxy's entry changes the address", () => {
  const unit = fc.constantFrom(...',;"\\= ', "for=", FORGED, LOCAL, "::1");
  const property = fc.asyncProperty(fc.string({ unit }), async (text) => {
    assert.equal((await identify({}, LOCAL, xff(text, CLIENT))).ip, CLIENT);
    const headers = { forwarded: `${text}, for="${CLIENT}:1"` };
    assert.equal((await identify(forwarded, LOCAL, headers)).ip, CLIENT);
  });
  return fc.assert(property, { seed: 1 });
});

test("clientIp() is the address in a request, and undefined outside", async () => {
  const { app, send } = await appWith(ipPlugin());
  app.get("/ip", clientIp);
  assert.equal(await (await send("/ip")).text(), STRANGER);
  assert.equal(clientIp(), undefined);
});

test("a second set of address options is refused, not ignored", () =>
  assert.rejects(appWith(securityPlugin(), ipPlugin(inner)), /already registered/));
