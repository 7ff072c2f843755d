import { z } from "zod";
import { asGroupAdmin } from "@/lib/groups/manage";
import { removeMember } from "@/lib/groups/members";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { Deleted, IdParams } from "@/lib/http/api-endpoint";
export const DELETE = adminEndpoint({
  summary: "Remove a member",
  permission: "groups:write",
  resource: "group",
  params: IdParams.extend({ userId: z.string() }),
  response: Deleted,
  handle: ({ actor, params }) => removeMember(asGroupAdmin(actor, params.id), params.userId),
});
