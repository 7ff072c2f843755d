import { z } from "zod";
import { rotateClientKey } from "@/lib/clients/rotation";
import { ClientView, Rotation } from "@/lib/clients/schema";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
export const POST = adminEndpoint({
  summary: "Give a client a new key pair, whose private half is shown once",
  permission: "clients:write",
  resource: "client",
  params: IdParams,
  body: Rotation,
  response: ClientView.extend({ kid: z.string(), clientAssertionPrivateKey: z.string() }),
  handle: ({ actor, params, body }) => rotateClientKey(actor, params.id, body.overlap),
});
