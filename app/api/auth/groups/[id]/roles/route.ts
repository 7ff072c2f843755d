import { z } from "zod";
import { setGroupRole } from "@/lib/groups/group-roles";
import { rolesOf } from "@/lib/groups/membership";
import { GroupRole, GroupRoleView } from "@/lib/groups/schema";
import { asGroupMember, stewardAsMember } from "@/lib/groups/steward";
import { accountEndpoint, IdParams } from "@/lib/http/api-endpoint";
export const GET = accountEndpoint({
  summary: "List the roles of one's group",
  params: IdParams,
  response: z.array(GroupRoleView),
  handle: async ({ self, params }) => ({ data: rolesOf((await stewardAsMember(self, params.id)).group) }),
});

export const POST = accountEndpoint({
  summary: "Add a role to one's group, or replace one",
  params: IdParams,
  body: GroupRole,
  response: GroupRoleView,
  handle: async ({ self, params, body }) => ({
    data: await setGroupRole(asGroupMember(self, params.id), body),
  }),
});
