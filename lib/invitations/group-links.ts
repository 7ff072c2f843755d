// Shareable links that a group's own managers make.
import { z } from "zod";
import { rolesOf } from "@/lib/groups/membership";
import { MEMBER } from "@/lib/groups/schema";
import {
  changeGroup,
  type FindSteward,
  requireGroupAuthority,
  requireInGroup,
  type Steward,
} from "@/lib/groups/steward";
import { DAY } from "@/lib/platform/clock";
import { db, transaction } from "@/lib/platform/database";
import { notFound } from "@/lib/platform/errors";
import { isUuid, Slug } from "@/lib/platform/validation";
import { requireInvitedSignUp, viewInvitation, WITH_CLIENT, withStatus } from "./invitation";
import { issueInvitation, markRevoked } from "./manage";
import { InvitationView, MaxUses } from "./schema";

export const NewGroupLink = z.strictObject({
  role: Slug.default(MEMBER),
  maxUses: MaxUses,
  ttlDays: z.int().min(1).max(30).optional(),
});

/** Those that give this group and nothing else. */
function linksOf({ tenant, group }: Steward) {
  return {
    tenantId: tenant.id,
    email: null,
    role: "member",
    groupIds: { equals: [group.id] },
    ...withStatus("pending"),
  };
}

export async function listGroupLinks(find: FindSteward): Promise<InvitationView[]> {
  const steward = await find();
  requireInGroup(steward, "members:manage");
  const rows = await db().invitation.findMany({
    where: linksOf(steward),
    ...WITH_CLIENT,
    orderBy: { createdAt: "desc" },
    take: 100,
  });
  return rows.map((row) => ({ ...viewInvitation(row), context: null }));
}

export function createGroupLink(
  find: FindSteward,
  { role, maxUses, ttlDays }: z.output<typeof NewGroupLink>,
) {
  return changeGroup(find, (tx, steward) => {
    requireInGroup(steward, "members:manage");
    requireGroupAuthority(steward, role);
    requireInvitedSignUp(steward.tenant, null);
    const lifetime = ttlDays ? ttlDays * DAY : steward.tenant.settings.invitationTtl;
    const terms = {
      clientRowId: null,
      role: "member",
      groupIds: [steward.group.id],
      groupRole: role,
      lifetime,
    };
    return issueInvitation(tx, steward, terms, { email: null, maxUses });
  });
}

export function revokeGroupLink(find: FindSteward, id: string): Promise<{ id: string }> {
  return transaction(async (tx) => {
    const steward = await find(tx);
    requireInGroup(steward, "members:manage");
    const link = isUuid(id) && (await tx.db.invitation.findFirst({ where: { ...linksOf(steward), id } }));
    if (!link) throw notFound("link");
    // A link whose role is gone gives only membership.
    if (rolesOf(steward.group).some(({ key }) => key === link.groupRole))
      requireGroupAuthority(steward, link.groupRole);
    return markRevoked(tx, steward, id);
  });
}
