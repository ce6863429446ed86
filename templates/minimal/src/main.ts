import { serve } from "#raven/server";
import { app } from "./app.ts";

const server = await serve(app);
console.log(`Listening on ${server.url}`);
