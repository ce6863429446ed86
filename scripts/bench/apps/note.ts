import { z } from "zod";

export const Note = z.object({
  title: z.string().min(1),
  tags: z.array(z.string()),
  done: z.boolean(),
});

export const isAuthorized = (header: string | null | undefined): boolean =>
  header === "Bearer secret";
