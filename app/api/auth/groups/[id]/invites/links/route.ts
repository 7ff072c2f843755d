import { z } from "zod";
import { asGroupMember } from "@/lib/groups/steward";
import { accountEndpoint, IdParams } from "@/lib/http/api-endpoint";
import { createGroupLink, listGroupLinks, NewGroupLink } from "@/lib/invitations/group-links";
import { InvitationView, IssuedInvitation } from "@/lib/invitations/schema";
export const GET = accountEndpoint({
  summary: "List the open links to one's group",
  params: IdParams,
  response: z.array(InvitationView),
  handle: async ({ self, params }) => ({ data: await listGroupLinks(asGroupMember(self, params.id)) }),
});

export const POST = accountEndpoint({
  summary: "Create a link to one's group",
  params: IdParams,
  body: NewGroupLink,
  response: IssuedInvitation,
  status: 201,
  handle: async ({ self, params, body }) => ({
    data: await createGroupLink(asGroupMember(self, params.id), body),
  }),
});
