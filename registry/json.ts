import { invalidRegistry, messageOf, RegistryError } from "./errors.ts";
import { decodeText, printable } from "./text.ts";

export type JsonObject = Record<string, unknown>;

/** Takes what is wrong with a document, and either throws or notes it. */
export type Report = (problem: string) => void;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Parses a registry.json or a shadcn item. `label` names it in errors. */
export function parseDocument(bytes: Buffer, label: string): JsonObject {
  if (isHtmlPage(bytes)) throw htmlPageError(label);
  const parsed = parseObject(bytes);
  if ("problem" in parsed) {
    throw invalidRegistry(
      label,
      `${parsed.problem}${parsed.line ? `, on line ${parsed.line}` : ""}`,
    );
  }
  return parsed.value;
}

export function parseObject(
  bytes: Buffer,
): { value: JsonObject } | { problem: string; line?: number } {
  const { text } = decodeText(bytes);
  if (text.trim() === "") return { problem: "it is empty" };
  if (/[\udc80-\udcff]/u.test(text)) {
    const line = lineAt(text, text.search(/[\udc80-\udcff]/u));
    return {
      problem: "it has to be saved as UTF-8, but has a character in another encoding",
      line,
    };
  }
  try {
    const value: unknown = JSON.parse(text);
    return isObject(value) ? { value } : { problem: "it is not a JSON object" };
  } catch (error) {
    const message = messageOf(error);
    // The engine's message may go on to quote the document, which could hold anything.
    const reason = printable(
      message.replace(/(?: in JSON)? at position \d.*|, (?:\.{3})?".*/s, ""),
    );
    const problem = `it is not valid JSON (${reason})`;
    const position = /at position (\d+)/.exec(message)?.[1];
    return position ? { problem, line: lineAt(text, Number(position)) } : { problem };
  }
}

export function lineAt(text: string, position: number): number {
  return text.slice(0, position).split("\n").length;
}

export function isHtmlPage(bytes: Buffer): boolean {
  const start = bytes.toString("utf8", 0, 2048).replace(/<!--.*?-->|<\?xml.*?>/gs, "");
  return /^\s*<(?:!doctype html|html|head|body|form|title|meta)\b/i.test(start);
}

export function htmlPageError(label: string): RegistryError {
  return new RegistryError(
    "registry_invalid",
    `${label} is an HTML page, such as a login or error page, and not a registry's file.`,
    "Use the address of the raw registry.json. If it needs a login, give the registry `headers` in raven.json.",
  );
}

/** An optional list of strings. */
export function readStrings(value: unknown, field: string, report: Report): string[] {
  if (value == null) return [];
  if (Array.isArray(value) && value.every((item) => typeof item === "string")) {
    return [...new Set(value)];
  }
  report(`"${field}" must be a list of strings`);
  return [];
}

/** The entries of an optional object. */
export function readEntries(value: unknown, field: string, report: Report): [string, unknown][] {
  if (isObject(value)) return Object.entries(value);
  if (value != null) report(`"${field}" must be an object`);
  return [];
}
