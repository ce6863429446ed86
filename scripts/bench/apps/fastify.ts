import Fastify from "fastify";
import { isAuthorized, Note } from "./note.ts";
import { otherPaths } from "./scenarios.ts";

const app = Fastify();
for (const path of otherPaths) app.get(path, (_, reply) => void reply.send(path));

// Callbacks and a response schema are Fastify's fastest form.
const user = { type: "object", properties: { id: { type: "string" }, name: { type: "string" } } };

app.get("/text", (_, reply) => void reply.send("Hello"));
app.get<{ Params: { id: string }; Querystring: { name: string } }>(
  "/users/:id",
  { schema: { response: { 200: user } } },
  ({ params, query }, reply) => void reply.send({ id: params.id, name: query.name }),
);
app.post("/echo", ({ body }, reply) => void reply.send(body));
app.post(
  "/notes",
  {
    preHandler: ({ headers }, reply, done) =>
      isAuthorized(headers.authorization) ? done() : void reply.code(401).send(),
  },
  ({ body }, reply) => {
    const { success, data } = Note.safeParse(body);
    reply.code(success ? 200 : 400).send(data);
  },
);

export const listen = (port: number) => app.listen({ port, host: "127.0.0.1" });
