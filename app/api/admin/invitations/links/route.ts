import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { createInviteLink } from "@/lib/invitations/manage";
import { IssuedInvitation, NewInviteLink } from "@/lib/invitations/schema";
export const POST = adminEndpoint({
  summary: "Create an invitation link to share",
  permission: "invitations:write",
  body: NewInviteLink,
  response: IssuedInvitation,
  status: 201,
  handle: ({ actor, body }) => createInviteLink(actor, body),
});
