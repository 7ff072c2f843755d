import { z } from "zod";
import { removeMember } from "@/lib/groups/members";
import { asGroupMember } from "@/lib/groups/steward";
import { accountEndpoint, Deleted, IdParams } from "@/lib/http/api-endpoint";
export const DELETE = accountEndpoint({
  summary: "Remove a member from one's group",
  params: IdParams.extend({ userId: z.string() }),
  response: Deleted,
  handle: async ({ self, params }) => ({
    data: await removeMember(asGroupMember(self, params.id), params.userId),
  }),
});
