import type { Registry } from "../format.ts";
import type { JsonObject } from "../json.ts";

export function readItem(_document: JsonObject, location: string): Registry {
  throw new Error(`${location}: shadcn items are not written yet`);
}
