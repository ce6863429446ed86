/** Public: these appear in `--json` output, and docs/registries.md lists them. */
export type RegistryErrorCode =
  | "registry_source_invalid"
  | "registry_not_found"
  | "registry_unreachable"
  | "registry_unauthorized"
  | "registry_invalid"
  | "registry_too_large"
  | "item_unsupported"
  | "build_failed";

export class RegistryError extends Error {
  override name = "RegistryError";
  readonly code: RegistryErrorCode;
  /** The next step for the user. */
  readonly hint: string;

  constructor(code: RegistryErrorCode, message: string, hint: string) {
    super(message);
    this.code = code;
    this.hint = hint;
  }
}

export function invalidRegistry(label: string, problem: string): RegistryError {
  return new RegistryError(
    "registry_invalid",
    `Refused ${label}: ${problem}.`,
    "The registry's author has to correct this; `raven build` checks a registry before it is published.",
  );
}

/** The `code` of an error from Node, such as ENOENT. */
export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && "code" in error ? String(error.code) : undefined;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
