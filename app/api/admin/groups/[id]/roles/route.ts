import { setGroupRole } from "@/lib/groups/group-roles";
import { asGroupAdmin } from "@/lib/groups/manage";
import { GroupRole, GroupRoleView } from "@/lib/groups/schema";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
export const POST = adminEndpoint({
  summary: "Add a role to a group, or replace one",
  permission: "groups:write",
  resource: "group",
  params: IdParams,
  body: GroupRole,
  response: GroupRoleView,
  handle: ({ actor, params, body }) => setGroupRole(asGroupAdmin(actor, params.id), body),
});
