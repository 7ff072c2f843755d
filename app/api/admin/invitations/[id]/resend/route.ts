import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
import { resendInvitation } from "@/lib/invitations/manage";
import { IssuedInvitation } from "@/lib/invitations/schema";
export const POST = adminEndpoint({
  summary: "Send an invitation again, with a new link",
  permission: "invitations:write",
  params: IdParams,
  response: IssuedInvitation,
  handle: ({ actor, params }) => resendInvitation(actor, params.id),
});
