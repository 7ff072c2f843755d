import { type Actor, requirePermission } from "@/lib/access/actor";
import { connectionsOf, UserConnections } from "@/lib/account/linked-accounts";
import { transaction } from "@/lib/platform/database";
import { notFound } from "@/lib/platform/errors";
import { dropProviderGrants } from "@/lib/provider-tokens/grants";
import { unlinkIdentity } from "@/lib/providers/identities";
import { userToRead } from "@/lib/users/directory";
import { userToRestrict } from "@/lib/users/manage";

export async function getUserConnections(actor: Actor, id: string): Promise<UserConnections> {
  return connectionsOf((await userToRead(actor, id, { includeDeleted: true })).id);
}

/** Even their last way in, since it may be the one that a stranger got in by. */
export function unlinkUserAccount(actor: Actor, id: string, providerKey: string): Promise<{ id: string }> {
  requirePermission(actor, "users:write");
  return transaction(async (tx) => {
    await unlinkIdentity(tx, actor, await userToRestrict(tx, actor, id), providerKey);
    return { id: providerKey };
  });
}

export function revokeUserProviderGrant(actor: Actor, id: string, grantId: string): Promise<{ id: string }> {
  requirePermission(actor, "users:write");
  return transaction(async (tx) => {
    const user = await userToRestrict(tx, actor, id);
    if ((await dropProviderGrants(tx, actor, user.id, { id: grantId })) === 0) throw notFound("grant");
    return { id: grantId };
  });
}
