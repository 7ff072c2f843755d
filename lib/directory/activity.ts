// What an admin can see of one person.
import { type Actor, mayDo, requireAuthorityOver } from "@/lib/access/actor";
import { signInHistory, SignInView } from "@/lib/account/history";
import { listSessions } from "@/lib/account/sessions";
import { accessOf } from "@/lib/groups/membership";
import { MembershipView } from "@/lib/groups/schema";
import { type Factors, factorsOf } from "@/lib/mfa/factors";
import { transaction, type Transaction } from "@/lib/platform/database";
import { isDomainError } from "@/lib/platform/errors";
import { userToRead } from "@/lib/users/directory";
import { requireAuthorityOverGroupRoles } from "@/lib/users/manage";

export async function userSessions(actor: Actor, id: string) {
  return listSessions({ user: await userToRead(actor, id) });
}

export async function userSignIns(actor: Actor, id: string): Promise<SignInView[]> {
  return signInHistory(
    { tenant: actor.tenant, user: await userToRead(actor, id, { includeDeleted: true }) },
    50,
  );
}

export async function userFactors(actor: Actor, id: string): Promise<Factors> {
  return factorsOf((await userToRead(actor, id)).id);
}

export async function userGroups(actor: Actor, id: string): Promise<MembershipView[]> {
  return (await accessOf((await userToRead(actor, id)).id)).memberships;
}

/** What the actor could do to the account, so that a page need not offer what would be refused. */
export async function reachOver(
  actor: Actor,
  id: string,
): Promise<{ mayChange: boolean; mayRestrict: boolean }> {
  const user = await userToRead(actor, id, { includeDeleted: true });
  const passes = (check: (tx: Transaction) => Promise<void>) =>
    transaction(check).then(
      () => mayDo(actor, "users:write"),
      (error: unknown) => {
        if (isDomainError(error)) return false;
        throw error;
      },
    );
  const mayRestrict = await passes((tx) => requireAuthorityOver(tx, actor, user.role));
  return {
    mayRestrict,
    mayChange: mayRestrict && (await passes((tx) => requireAuthorityOverGroupRoles(tx, actor, user))),
  };
}
