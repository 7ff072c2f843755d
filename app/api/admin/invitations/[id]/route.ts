import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { Deleted, IdParams } from "@/lib/http/api-endpoint";
import { revokeInvitation } from "@/lib/invitations/manage";
export const DELETE = adminEndpoint({
  summary: "Revoke an invitation",
  permission: "invitations:write",
  params: IdParams,
  response: Deleted,
  handle: ({ actor, params }) => revokeInvitation(actor, params.id),
});
