export interface Formatter {
  readonly name: string;
}

export function findFormatter(
  _projectDir: string,
  _options: { runtime: "bun" | "node" | "deno"; warn(message: string): void },
): Formatter | undefined {
  return undefined;
}
