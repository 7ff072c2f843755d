import { z } from "zod";
import { deleteGroupRole } from "@/lib/groups/group-roles";
import { asGroupAdmin } from "@/lib/groups/manage";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { Deleted, IdParams } from "@/lib/http/api-endpoint";
export const DELETE = adminEndpoint({
  summary: "Delete a group's role that no member has",
  permission: "groups:write",
  resource: "group",
  params: IdParams.extend({ key: z.string() }),
  response: Deleted,
  handle: ({ actor, params }) => deleteGroupRole(asGroupAdmin(actor, params.id), params.key),
});
