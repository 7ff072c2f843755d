import { z } from "zod";
import { findRole } from "@/lib/access/roles";
import { accessOf } from "@/lib/groups/membership";
import { MembershipView } from "@/lib/groups/schema";
import { accountEndpoint } from "@/lib/http/api-endpoint";
export const GET = accountEndpoint({
  summary: "Get what one may do, in the console and in one's groups",
  query: z.object({ type: z.string().max(64).optional(), group: z.string().max(64).optional() }),
  response: z.object({
    role: z.string(),
    permissions: z.array(z.string()),
    groups: z.array(MembershipView),
    entitlements: z.array(z.string()),
  }),
  async handle({ self, query }) {
    const { role, memberships, entitlements } = await accessOf(self.user.id);
    const groups = memberships.filter(
      ({ type, slug }) => type === (query.type ?? type) && slug === (query.group ?? slug),
    );
    const permissions = (await findRole(self.tenant, role))?.permissions ?? [];
    return { data: { role, permissions, groups, entitlements } };
  },
});
