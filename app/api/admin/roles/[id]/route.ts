import { deleteRole, getRole, RolePatch, RoleView, updateRole } from "@/lib/access/manage-roles";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { Deleted, IdParams } from "@/lib/http/api-endpoint";
export const GET = adminEndpoint({
  summary: "Get a role by its key",
  permission: "roles:read",
  params: IdParams,
  response: RoleView,
  handle: ({ actor, params }) => getRole(actor, params.id),
});

export const PUT = adminEndpoint({
  summary: "Change some of a role's fields",
  permission: "roles:write",
  params: IdParams,
  body: RolePatch,
  response: RoleView,
  handle: async ({ actor, params, body }) => (await updateRole(actor, params.id, body)).role,
});

export const DELETE = adminEndpoint({
  summary: "Delete a role that nobody has",
  permission: "roles:write",
  params: IdParams,
  response: Deleted,
  handle: ({ actor, params }) => deleteRole(actor, params.id),
});
