// Groups and a role that follow a provider's groups. A mapping takes back only what it gave.
import { audit, by, type Source } from "@/lib/audit/audit";
import { MEMBER } from "@/lib/groups/schema";
import type { Transaction } from "@/lib/platform/database";
import type { Visit } from "@/lib/tenants/tenant";
import { saveUser } from "@/lib/users/store";
import type { Identity } from "./identities";
import type { Provider } from "./provider";

const PLAIN_ROLE = "member";

async function syncGroups(
  tx: Transaction,
  source: Source,
  { userId, mappedGroupIds }: Identity,
  slugs: string[],
): Promise<string[]> {
  const tenantId = source.tenant.id;
  const groups =
    slugs.length > 0 ? await tx.db.group.findMany({ where: { tenantId, slug: { in: slugs } } }) : [];
  const wanted = groups.map(({ id }) => id);
  const given = mappedGroupIds.filter((id) => wanted.includes(id));

  for (const groupId of mappedGroupIds.filter((id) => !wanted.includes(id))) {
    const { count } = await tx.db.groupMember.deleteMany({ where: { groupId, userId } });
    if (count > 0)
      await audit(tx, source, { action: "group.member_removed", targetId: groupId, details: { userId } });
  }
  for (const groupId of wanted) {
    const { count } = await tx.db.groupMember.createMany({
      data: { tenantId, groupId, userId },
      skipDuplicates: true,
    });
    if (count === 0) continue;
    given.push(groupId);
    await audit(tx, source, {
      action: "group.member_added",
      targetId: groupId,
      details: { userId, role: MEMBER },
    });
  }
  return [...new Set(given)];
}

/** A role that an admin gave stays as it is. */
async function syncRole(
  tx: Transaction,
  source: Source,
  { userId, mappedRole }: Identity,
  wanted: string | null,
): Promise<string | null> {
  if (wanted === null && mappedRole === null) return null;
  const { role: current } = await tx.db.user.findUniqueOrThrow({ where: { id: userId } });
  if (current !== mappedRole && current !== PLAIN_ROLE) return null;
  const role = wanted ?? PLAIN_ROLE;
  if (role !== current) {
    await saveUser(tx, source.tenant, userId, { role });
    await audit(tx, source, {
      action: "user.updated",
      targetId: userId,
      details: { changed: ["role"], role },
    });
  }
  return wanted;
}

/** The first role that fits counts. The caller has locked the user. */
export async function applyMappings(
  tx: Transaction,
  visit: Visit,
  provider: Provider,
  identity: Identity,
  groups: string[],
): Promise<void> {
  const source = by(visit, "provider", provider.id);
  const targets = (mappings: Provider["groupMappings"]) =>
    mappings.flatMap(({ from, to }) => (groups.includes(from) ? to : []));
  const data = {
    mappedGroupIds: await syncGroups(tx, source, identity, targets(provider.groupMappings)),
    mappedRole: await syncRole(tx, source, identity, targets(provider.roleMappings)[0] ?? null),
  };
  await tx.db.identity.update({ where: { id: identity.id }, data });
}

/** Otherwise someone could keep them for good by unlinking. */
export async function takeBackMappings(tx: Transaction, source: Source, identity: Identity): Promise<void> {
  await syncGroups(tx, source, identity, []);
  await syncRole(tx, source, identity, null);
}
