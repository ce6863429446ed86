import type { Registry } from "../format.ts";

export async function writeItems(
  _registry: Registry,
  _bundled?: Registry,
): Promise<Map<string, Buffer>> {
  throw new Error("the shadcn format is not written yet");
}
