import { createHash } from "node:crypto";
import { deflateSync } from "node:zlib";

const UPPER = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
/** A line starts with its length in bytes, from "A" for 1 to "z" for 52. */
const LENGTHS = UPPER + UPPER.toLowerCase();
const DIGITS = `0123456789${LENGTHS}!#$%&()*+-;<=>?@^_\`{|}~`;

/** Git's "literal" binary patch: the new content, deflated, in base 85. */
export function binaryPatch(before: Buffer | undefined, after: Buffer | undefined): string[] {
  const content = after ?? Buffer.alloc(0);
  const deflated = deflateSync(content);
  const lines = [
    `index ${blobId(before)}..${blobId(after)}`,
    "GIT binary patch",
    `literal ${content.length}`,
  ];
  for (let start = 0; start < deflated.length; start += LENGTHS.length) {
    const bytes = deflated.subarray(start, start + LENGTHS.length);
    lines.push(LENGTHS.charAt(bytes.length - 1) + base85(bytes));
  }
  return [...lines, ""];
}

function base85(bytes: Buffer): string {
  const padded = Buffer.concat([bytes], Math.ceil(bytes.length / 4) * 4);
  let text = "";
  for (let offset = 0; offset < padded.length; offset += 4) {
    const word = padded.readUInt32BE(offset);
    for (let power = 4; power >= 0; power--) text += DIGITS[Math.floor(word / 85 ** power) % 85];
  }
  return text;
}

function blobId(content: Buffer | undefined): string {
  if (!content) return "0".repeat(40);
  return createHash("sha1").update(`blob ${content.length}\0`).update(content).digest("hex");
}
