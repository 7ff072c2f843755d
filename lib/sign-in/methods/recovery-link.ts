import { type Actor, requireAuthorityOver, requirePermission } from "@/lib/access/actor";
import { audit, by } from "@/lib/audit/audit";
import { hashPassword } from "@/lib/passwords/hashing";
import { HOUR } from "@/lib/platform/clock";
import { transaction, type Transaction } from "@/lib/platform/database";
import { DomainError, notFound } from "@/lib/platform/errors";
import { type Tenant, tenantUrl, type Visit } from "@/lib/tenants/tenant";
import { replacePassword } from "@/lib/users/credentials";
import { findUser, findUserByEmail, type User } from "@/lib/users/directory";
import { type Proof, proofOf } from "../attempt";
import { createLink, findLink, spendLink, unusableLink } from "../links";

export async function createRecoveryLink(tx: Transaction, actor: Actor, email: string): Promise<string> {
  requirePermission(actor, "users:write");
  const user = await findUserByEmail(actor.tenant, email, tx);
  if (!user) throw notFound(`user: ${email}`);
  await requireAuthorityOver(tx, actor, user.role);
  if (!user.isActive) {
    throw new DomainError(
      409,
      "account_disabled",
      "This account is deactivated. An owner must activate it first.",
    );
  }
  const token = await createLink(tx, actor.tenant, "recovery", HOUR, user);
  await audit(tx, actor, { action: "user.recovery_link_created", targetId: user.id });
  return tenantUrl(actor.tenant, "/reset-password", { token });
}

/** Whose link this is, if it still works. Looking spends nothing. */
export async function recoveringUser(tenant: Tenant, token: string): Promise<User | undefined> {
  const link = await findLink(tenant, "recovery", token);
  const user = link?.userId ? await findUser(tenant, link.userId) : null;
  return user?.isActive && user.epoch === link?.userEpoch ? user : undefined;
}

export async function recoverAccount(visit: Visit, token: string, password: string): Promise<Proof> {
  const user = await recoveringUser(visit.tenant, token);
  if (!user) throw unusableLink();
  const passwordHash = await hashPassword(password);
  return transaction(async (tx) => {
    await spendLink(tx, visit.tenant, "recovery", token);
    const change = { passwordHash, requirePasswordReset: false };
    const updated = await replacePassword(tx, by(visit, "user", user.id), user, change);
    if (!updated) throw unusableLink();
    return proofOf(updated, "recovery_link", ["otp"]);
  });
}
