import { rotateClientSecret } from "@/lib/clients/manage";
import { ClientWithSecret } from "@/lib/clients/schema";
import { adminEndpoint, IdParams } from "@/lib/http/api-endpoint";

export const POST = adminEndpoint({
  summary: "Replace a client's secret",
  permission: "clients:write",
  params: IdParams,
  response: ClientWithSecret,
  handle: ({ actor, params }) => rotateClientSecret(actor, params.id),
});
