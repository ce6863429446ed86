import assert from "node:assert/strict";
import { BlockList } from "node:net";
import { test } from "node:test";
import fc from "fast-check";
import { parseAddress, parseRange, subscriberOf } from "../../../source/security/ip/address.ts";

test("every spelling of an address gives the same text", () => {
  for (const [text, spellings] of Object.entries({
    "203.0.113.5": [
      ...["203.0.113.5", "203.0.113.5:4711", "::ffff:203.0.113.5", "::FFFF:cb00:7105"],
      ...["[::ffff:203.0.113.5]:80", "0:0:0:0:0:ffff:203.0.113.5"],
    ],
    "2001:db8::1": ["2001:DB8:0:0:0:0:0:0001", "[2001:db8::1]", "[2001:db8::1]:443"],
    "2001:db8::1:443": ["2001:db8::1:443"],
    "fe80::1": ["fe80::1%eth0", "[fe80::1%25en_0]:80"],
    "::": ["::", "0::0"],
  })) {
    for (const spelling of spellings) assert.equal(parseAddress(spelling)?.text, text, spelling);
  }
});

test("what is not an address is refused", () => {
  for (const text of [
    ...["", "unknown", "localhost", "1.2.3", "1.2.3.4.5", "256.1.1.1", "010.0.0.1", "0x7f.0.0.1"],
    ...["2130706433", "1.2.3.4:", "1.2.3.4:x", "1.2.3.4:65536", "1.2.3.4/8", "1.2.3.4%eth0"],
    ...["1.2.3.4 5", ":::", "1::2::3", "[::1", "::1]", "[::1]x", "::ffff:1.2.3", "1.2.3.4\n"],
  ]) {
    assert.equal(parseAddress(text), undefined, text);
  }
});

test("no text makes the parser throw, and what it returns parses to itself", () => {
  const pieces = fc.constantFrom(...":.[]%01f", "::", "ffff", "1.2.3.4", "255");
  const texts = fc.oneof(fc.string({ unit: pieces }), fc.string(), fc.ipV6(), fc.ipV4Extended());
  const property = fc.property(texts, (text) => {
    const address = parseAddress(text);
    if (address) assert.deepEqual(parseAddress(address.text), address);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

for (const [family, width, addresses] of [
  ["ipv4", 32, fc.ipV4()],
  ["ipv6", 128, fc.ipV6()],
]) {
  test(`${family} ranges agree with node:net`, () => {
    const length = fc.oneof(fc.nat(4), fc.nat(width));
    const property = fc.property(addresses, addresses, length, (base, other, length) => {
      const [a, b] = [parseAddress(base), parseAddress(other)];
      const list = new BlockList();
      list.addSubnet(a.text, length, family);
      const contains = parseRange(`${base}/${length}`);
      assert.equal(contains(a), true);
      assert.equal(contains(b), list.check(b.text, family));
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
}

test("an IPv4 range holds mapped addresses, and no other IPv6 ones", () => {
  assert.equal(parseRange("10.0.0.0/8")(parseAddress("::ffff:10.255.255.255")), true);
  assert.equal(parseRange("10.0.0.0/8")(parseAddress("11.0.0.0")), false);
  assert.equal(parseRange("0.0.0.0/0")(parseAddress("::1")), false);
});

test("a subscriber is an IPv4 address or an IPv6 /56", () => {
  assert.equal(subscriberOf("::ffff:203.0.113.5"), "203.0.113.5");
  assert.equal(subscriberOf("2001:db8:1:200::1"), subscriberOf("2001:db8:1:2ff:ffff::"));
  assert.notEqual(subscriberOf("2001:db8:1:200::1"), subscriberOf("2001:db8:1:300::1"));
});
