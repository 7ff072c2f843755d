import { deleteGroup, getGroup, updateGroup } from "@/lib/groups/manage";
import { GroupPatch, GroupView } from "@/lib/groups/schema";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { Deleted, IdParams } from "@/lib/http/api-endpoint";
export const GET = adminEndpoint({
  summary: "Get a group by its id or slug",
  permission: "groups:read",
  resource: "group",
  params: IdParams,
  response: GroupView,
  handle: ({ actor, params }) => getGroup(actor, params.id),
});

export const PUT = adminEndpoint({
  summary: "Change some of a group's fields",
  permission: "groups:write",
  resource: "group",
  params: IdParams,
  body: GroupPatch,
  response: GroupView,
  handle: async ({ actor, params, body }) => (await updateGroup(actor, params.id, body)).group,
});

export const DELETE = adminEndpoint({
  summary: "Delete a group",
  permission: "groups:write",
  resource: "group",
  params: IdParams,
  response: Deleted,
  handle: ({ actor, params }) => deleteGroup(actor, params.id),
});
