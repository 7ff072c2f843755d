import { z } from "zod";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { inviteMany } from "@/lib/invitations/manage";
import { IssuedInvitation, NewInvitations } from "@/lib/invitations/schema";
export const POST = adminEndpoint({
  summary: "Invite many addresses",
  permission: "invitations:write",
  body: NewInvitations,
  response: z.object({ invitations: z.array(IssuedInvitation), skipped: z.array(z.string()) }),
  status: 201,
  handle: ({ actor, body }) => inviteMany(actor, body),
});
