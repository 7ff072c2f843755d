import { listMembers, setMember } from "@/lib/groups/members";
import { MemberView, NewMember } from "@/lib/groups/schema";
import { asGroupMember } from "@/lib/groups/steward";
import { accountEndpoint, accountListEndpoint, IdParams } from "@/lib/http/api-endpoint";
import { PageQuery } from "@/lib/platform/paging";
export const GET = accountListEndpoint({
  summary: "List the members of one's group",
  params: IdParams,
  query: PageQuery,
  response: MemberView,
  handle: ({ self, params, query }) => listMembers(asGroupMember(self, params.id), query),
});

export const POST = accountEndpoint({
  summary: "Add a member to one's group, or give one another role",
  params: IdParams,
  body: NewMember,
  response: MemberView,
  handle: async ({ self, params, body }) => ({ data: await setMember(asGroupMember(self, params.id), body) }),
});
