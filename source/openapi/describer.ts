import type { RouteInfo } from "#raven/core";
import { Components } from "./components.ts";
import { convert, type Side, type ToJsonSchema } from "./convert.ts";
import { type Json, rewrite } from "./json.ts";
import { type Shape, shapeOf } from "./shape.ts";

export interface Described extends Shape {
  schema: Json;
}

/** Describes the schemas of one document. One that it can't describe becomes {}, with a warning. */
export class Describer {
  readonly components = new Components();
  readonly #toJsonSchema: ToJsonSchema | undefined;
  readonly #warned = new Set<string>();

  constructor(toJsonSchema: ToJsonSchema | undefined) {
    this.#toJsonSchema = toJsonSchema;
  }

  describe(route: RouteInfo, source: unknown, side: Side): Described {
    const converted = this.#convert(route, source ?? {}, side);
    const schema = this.components.add(side === "output" ? open(converted) : converted, side);
    return { schema, ...shapeOf(schema, this.components) };
  }

  #convert({ method, path }: RouteInfo, source: unknown, side: Side): Json {
    try {
      return convert(source, side, this.#toJsonSchema);
    } catch (error) {
      const reason = error instanceof Error ? error.message : String(error);
      if (!this.#warned.has(reason)) {
        console.warn(`[openapi] A schema of ${method} ${path} is described as {}: ${reason}`);
      }
      this.#warned.add(reason);
      return {};
    }
  }
}

/** A reply may gain fields later, and a client that checks replies must not break when it does. */
function open(schema: Json): Json {
  return rewrite(schema, (node) => {
    const { additionalProperties, ...rest } = node;
    return additionalProperties === false ? rest : node;
  });
}
