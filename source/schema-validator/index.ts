export { isValidationError, ValidationError, type ValidationIssue } from "./error.ts";
export type { StandardSchema } from "./standard-schema.ts";
export { type Schemas, schemasOf, type ValidatedInput, withSchema } from "./with-schema.ts";
