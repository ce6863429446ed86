import { Raven } from "#raven/core";

export const app = new Raven();

app.get("/", () => ({ message: "Hello from Raven" }));
