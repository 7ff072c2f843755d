import { createRole, ListedRole, listRoles, NewRole, RoleView } from "@/lib/access/manage-roles";
import { adminEndpoint, adminListEndpoint } from "@/lib/http/admin-endpoint";
import { PageQuery } from "@/lib/platform/paging";
export const GET = adminListEndpoint({
  summary: "List roles",
  permission: "roles:read",
  query: PageQuery,
  response: ListedRole,
  handle: ({ actor, query }) => listRoles(actor, query),
});

export const POST = adminEndpoint({
  summary: "Create a role",
  permission: "roles:write",
  body: NewRole,
  response: RoleView,
  status: 201,
  handle: ({ actor, body }) => createRole(actor, body),
});
