import { z } from "zod";
import { userGroups } from "@/lib/directory/activity";
import { MembershipView } from "@/lib/groups/schema";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
export const GET = adminEndpoint({
  summary: "List a user's groups",
  permission: "users:read",
  params: IdParams,
  response: z.array(MembershipView),
  handle: ({ actor, params }) => userGroups(actor, params.id),
});
