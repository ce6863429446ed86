export type { ConverterOptions, ToJsonSchema } from "./convert.ts";
export { type DocumentOptions, type OpenapiDocument, openapiDocument } from "./document.ts";
export { type OpenapiOptions, openapiPlugin } from "./plugin.ts";
