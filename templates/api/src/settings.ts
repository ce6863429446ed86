import { z } from "zod";

const Settings = z.object({
  PORT: z.coerce.number().int().min(0).max(65535).default(3000),
  DATABASE_URL: z
    .string()
    .regex(/^(sqlite|postgres|postgresql):/, "Expected a sqlite:// or postgres:// URL")
    .default("sqlite://./notes.db"),
  REDIS_URL: z.url({ protocol: /^rediss?$/, error: "Expected a redis:// URL" }).optional(),
  RATE_LIMIT: z.coerce.number().int().positive().default(600),
  BULK_RATE_LIMIT: z.coerce.number().int().positive().default(5),
  TRUSTED_PROXIES: z
    .string()
    .transform((list) => list.split(",").map((address) => address.trim()))
    .default(["127.0.0.0/8", "::1"]),
});

export type Settings = z.output<typeof Settings>;

/** An empty variable counts as unset. The error names each bad one, but never shows its value. */
export function readSettings(env: Record<string, string | undefined>): Settings {
  const given = Object.entries(env).filter(([, value]) => value);
  const { data, error } = Settings.safeParse(Object.fromEntries(given));
  if (error) throw new Error(`Fix these environment variables:\n${z.prettifyError(error)}`);
  return data;
}
