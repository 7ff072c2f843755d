import { endOverlap } from "@/lib/clients/rotation";
import { ClientView } from "@/lib/clients/schema";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
export const DELETE = adminEndpoint({
  summary: "Stop accepting a client's previous secret or key",
  permission: "clients:write",
  resource: "client",
  params: IdParams,
  response: ClientView,
  handle: ({ actor, params }) => endOverlap(actor, params.id),
});
