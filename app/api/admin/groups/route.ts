import { createGroup, listGroups } from "@/lib/groups/manage";
import { GroupQuery, GroupView, NewGroup } from "@/lib/groups/schema";
import { adminEndpoint, adminListEndpoint } from "@/lib/http/admin-endpoint";
export const GET = adminListEndpoint({
  summary: "List groups",
  permission: "groups:read",
  query: GroupQuery,
  response: GroupView,
  handle: ({ actor, query }) => listGroups(actor, query),
});

export const POST = adminEndpoint({
  summary: "Create a group",
  permission: "groups:write",
  body: NewGroup,
  response: GroupView,
  status: 201,
  handle: ({ actor, body }) => createGroup(actor, body),
});
