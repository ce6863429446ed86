import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { decodeText, isBinary, printable } from "../../registry/text.ts";

const SAMPLE = '{ "name": "café 🐦" }\r\n';
const utf32 = (text: string) =>
  Buffer.from(Uint32Array.from([...text], (c) => c.codePointAt(0) ?? 0).buffer);
const encodings: Record<string, (text: string) => Buffer> = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-16LE": (text) => Buffer.from(text, "utf16le"),
  "UTF-16BE": (text) => Buffer.from(text, "utf16le").swap16(),
  "UTF-32LE": utf32,
  "UTF-32BE": (text) => utf32(text).swap32(),
};

for (const [name, write] of Object.entries(encodings)) {
  for (const bom of ["", "\uFEFF"]) {
    test(`${name} ${bom ? "with" : "without"} a BOM is read, and edits are written the same way`, () => {
      const bytes = write(bom + SAMPLE);
      const { text, encode } = decodeText(bytes);
      assert.equal(text, SAMPLE);
      assert.deepEqual(encode(`${text}é`), write(`${bom}${SAMPLE}é`));
      assert.equal(isBinary(bytes), false);
    });
  }
}

test("any bytes survive the round trip", () => {
  const starts = fc.constantFrom(
    [],
    [0xff, 0xfe],
    [0xfe, 0xff],
    [0xff, 0xfe, 0, 0],
    [0xef, 0xbb, 0xbf],
    [65, 0, 66, 0],
  );
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 0x80, 0xa0, 0xb2, 0xdc, 0xed, 0xf0, 0x9f));
  const property = fc.property(starts, fc.array(byte, { maxLength: 16 }), (start, rest) => {
    const bytes = Buffer.from([...start, ...rest]);
    const { text, encode } = decodeText(bytes);
    assert.deepEqual(encode(text), bytes);
  });
  fc.assert(property, { seed: 7, numRuns: 5000 });
});

test("a legacy code page's bytes survive an edit beside them", () => {
  const { text, encode } = decodeText(Buffer.from("// caf\xe9\n", "latin1"));
  assert.deepEqual(encode(`${text}x\n`), Buffer.from("// caf\xe9\nx\n", "latin1"));
});

test("images, fonts and WebAssembly are binary", () => {
  for (const hex of [
    "89504e470d0a1a0a0000000d",
    "0001000000100100",
    "0061736d01000000",
    "fffe0000ffffffff",
  ]) {
    assert.equal(isBinary(Buffer.from(hex, "hex")), true, hex);
  }
  assert.equal(isBinary(Buffer.alloc(0)), false);
});

test("printable strips escapes and keeps the words", () => {
  const noisy = "\x1b[31mred\x1b[0m \x1b]8;;link\x07text\x1b]8;;\x1b\\ \x9b2Ja\rb\x08\u202e\tc\n";
  assert.equal(printable(noisy), "red text ab\tc\n");
});

test("printable leaves no control character, however escapes are nested", () => {
  const part = fc.constantFrom("\x1b", "[", "]", "\x9b", "\x9d", "\x07", "\\", "3", "m", "\r");
  const property = fc.property(
    fc.string({ unit: part }),
    (text) => !/\p{Cc}/u.test(printable(text)),
  );
  fc.assert(property, { seed: 7, numRuns: 2000 });
});
