import { type ParseError, parse, printParseErrorCode } from "jsonc-parser";
import { isObject, type JsonObject } from "../../registry/json.ts";
import { decodeText } from "../../registry/text.ts";
import { CliError } from "../errors.ts";

export { isObject, type JsonObject };

export function objectOr(value: unknown): JsonObject {
  return isObject(value) ? value : {};
}

export function stringsOf(value: unknown): string[] {
  return Array.isArray(value) ? value.filter((item) => typeof item === "string") : [];
}

export function stringMapOf(value: unknown): Record<string, string> {
  const entries = Object.entries(objectOr(value));
  return Object.fromEntries(
    entries.filter((entry): entry is [string, string] => typeof entry[1] === "string"),
  );
}

/** Reads a JSON object in any Unicode encoding. Comments are fine wherever npm won't read it. */
export function parseJsonObject(bytes: Buffer, path: string): JsonObject {
  const { text } = decodeText(bytes);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    value = parseLeniently(text, path);
  }
  if (isObject(value)) return value;
  throw new CliError(
    "invalid_json",
    `${path} must hold a JSON object.`,
    "Fix or restore the file.",
  );
}

function parseLeniently(text: string, path: string): unknown {
  const strict = /(^|\/)package\.json$/.test(path);
  const errors: ParseError[] = [];
  const value: unknown = parse(text, errors, {
    disallowComments: strict,
    allowTrailingComma: !strict,
    allowEmptyContent: /(^|\/)tsconfig[^/]*$/.test(path),
  });
  const [error] = errors;
  if (!error) return value === undefined ? {} : value;

  const lines = text.slice(0, error.offset).split("\n");
  const place = `line ${lines.length}, column ${(lines.at(-1)?.length ?? 0) + 1}`;
  const problem = printParseErrorCode(error.error).replace(/\B[A-Z]/g, " $&");
  throw new CliError(
    "invalid_json",
    `${path} is not valid JSON: ${problem.toLowerCase()} at ${place}.`,
    hintFor(text),
  );
}

function hintFor(broken: string): string {
  if (/^<{7} /m.test(broken))
    return "It holds conflict markers from a git merge. Resolve them first.";
  if (/[\udc80-\udcff]/u.test(broken)) return "It is in a legacy encoding. Save it as UTF-8 first.";
  return "Fix the file, then run the command again.";
}

export function toJsonFile(value: unknown): Buffer {
  return Buffer.from(`${JSON.stringify(value, null, 2)}\n`);
}
