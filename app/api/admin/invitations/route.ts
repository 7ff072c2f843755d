import { adminEndpoint, adminListEndpoint } from "@/lib/http/admin-endpoint";
import { invite, listInvitations } from "@/lib/invitations/manage";
import { InvitationQuery, InvitationView, IssuedInvitation, NewInvitation } from "@/lib/invitations/schema";
export const GET = adminListEndpoint({
  summary: "List invitations",
  permission: "invitations:read",
  query: InvitationQuery,
  response: InvitationView,
  handle: ({ actor, query }) => listInvitations(actor, query),
});

export const POST = adminEndpoint({
  summary: "Invite one address",
  permission: "invitations:write",
  body: NewInvitation,
  response: IssuedInvitation,
  status: 201,
  handle: ({ actor, body }) => invite(actor, body),
});
