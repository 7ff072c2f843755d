import { revokeApiKey } from "@/lib/access/api-keys";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { Deleted, IdParams } from "@/lib/http/api-endpoint";
export const DELETE = adminEndpoint({
  summary: "Revoke an API key",
  permission: "api_keys:write",
  params: IdParams,
  response: Deleted,
  handle: ({ actor, params }) => revokeApiKey(actor, params.id),
});
