import { z } from "zod";
import { deleteGroupRole } from "@/lib/groups/group-roles";
import { asGroupMember } from "@/lib/groups/steward";
import { accountEndpoint, Deleted, IdParams } from "@/lib/http/api-endpoint";
export const DELETE = accountEndpoint({
  summary: "Delete a role of one's group",
  params: IdParams.extend({ key: z.string() }),
  response: Deleted,
  handle: async ({ self, params }) => ({
    data: await deleteGroupRole(asGroupMember(self, params.id), params.key),
  }),
});
