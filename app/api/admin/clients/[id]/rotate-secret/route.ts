import { rotateClientSecret } from "@/lib/clients/rotation";
import { ClientWithSecret, Rotation } from "@/lib/clients/schema";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
export const POST = adminEndpoint({
  summary: "Replace a client's secret",
  permission: "clients:write",
  resource: "client",
  params: IdParams,
  body: Rotation,
  response: ClientWithSecret,
  handle: ({ actor, params, body }) => rotateClientSecret(actor, params.id, body.overlap),
});
