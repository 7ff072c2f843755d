import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { Deleted, IdParams } from "@/lib/http/api-endpoint";
import { withdrawSigningKey } from "@/lib/oauth/keys/manage";
export const DELETE = adminEndpoint({
  summary: "Withdraw a retiring key, and with it the tokens that it signed",
  permission: "settings:write",
  params: IdParams,
  response: Deleted,
  handle: ({ actor, params }) => withdrawSigningKey(actor, params.id),
});
