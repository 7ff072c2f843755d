import { z } from "zod";
import { asGroupMember } from "@/lib/groups/steward";
import { accountEndpoint, Deleted, IdParams } from "@/lib/http/api-endpoint";
import { revokeGroupLink } from "@/lib/invitations/group-links";
export const DELETE = accountEndpoint({
  summary: "Revoke a link to one's group",
  params: IdParams.extend({ linkId: z.string() }),
  response: Deleted,
  handle: async ({ self, params }) => ({
    data: await revokeGroupLink(asGroupMember(self, params.id), params.linkId),
  }),
});
