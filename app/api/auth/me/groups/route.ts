import { z } from "zod";
import { accessOf } from "@/lib/groups/membership";
import { MembershipView } from "@/lib/groups/schema";
import { accountEndpoint } from "@/lib/http/api-endpoint";
export const GET = accountEndpoint({
  summary: "List one's groups",
  response: z.array(MembershipView),
  handle: async ({ self }) => ({ data: (await accessOf(self.user.id)).memberships }),
});
