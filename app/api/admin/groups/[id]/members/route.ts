import { asGroupAdmin } from "@/lib/groups/manage";
import { listMembers, setMember } from "@/lib/groups/members";
import { MemberView, NewMember } from "@/lib/groups/schema";
import { stewardAsAdmin } from "@/lib/groups/steward";
import { adminEndpoint, adminListEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
import { PageQuery } from "@/lib/platform/paging";
export const GET = adminListEndpoint({
  summary: "List a group's members",
  permission: "groups:read",
  resource: "group",
  params: IdParams,
  query: PageQuery,
  response: MemberView,
  handle: ({ actor, params, query }) =>
    listMembers(() => stewardAsAdmin(actor, "groups:read", params.id), query),
});

export const POST = adminEndpoint({
  summary: "Add a member, or give one another role",
  permission: "groups:write",
  resource: "group",
  params: IdParams,
  body: NewMember,
  response: MemberView,
  handle: ({ actor, params, body }) => setMember(asGroupAdmin(actor, params.id), body),
});
