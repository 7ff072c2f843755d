// Further addresses that a provider or an invitation has verified. Apps get them in `emails`.
import { audit, type Source } from "@/lib/audit/audit";
import { db, type Transaction } from "@/lib/platform/database";
import { notFound } from "@/lib/platform/errors";
import type { Tenant } from "@/lib/tenants/tenant";
import { findAddressHolder } from "./contact";
import { type User, usersOf } from "./directory";
import { normalizeEmail } from "./schema";
import { changeOwnAccount, type Self } from "./self";

/** SQL for those of a user `u`. An alias gives way to any account that has the address as its own. */
export const ALIASES_OF_USER = `ARRAY(SELECT a.email FROM email_aliases a WHERE a."userId" = u.id AND NOT EXISTS (
  SELECT FROM users h WHERE h."tenantId" = a."tenantId" AND h.email = a.email AND h."deletedAt" IS NULL) ORDER BY a.email)`;

export async function aliasesOf(userId: string): Promise<string[]> {
  const query = `SELECT ${ALIASES_OF_USER} AS aliases FROM users u WHERE u.id = $1::uuid`;
  const [user] = await db().$queryRawUnsafe<{ aliases: string[] }[]>(query, userId);
  return user?.aliases ?? [];
}

/** The account that has the address as its own, or else as an alias. */
export async function findAddressOrAliasHolder(
  tenant: Tenant,
  email: string,
  tx: Transaction,
): Promise<User | null> {
  return (
    (await findAddressHolder(tenant, email, tx)) ??
    tx.db.user.findFirst({ where: { ...usersOf(tenant), aliases: { some: { tenantId: tenant.id, email } } } })
  );
}

/** Does nothing if an account has the address already. With `identityId`, it goes when that link does. */
export async function addAlias(
  tx: Transaction,
  source: Source,
  userId: string,
  email: string,
  identityId?: string,
): Promise<void> {
  const { tenant } = source;
  if (await findAddressHolder(tenant, email, tx)) return;
  await tx.db.emailAlias.deleteMany({
    where: { tenantId: tenant.id, email, user: { deletedAt: { not: null } } },
  });
  const { count } = await tx.db.emailAlias.createMany({
    data: { tenantId: tenant.id, email, userId, identityId },
    skipDuplicates: true,
  });
  if (count > 0) await audit(tx, source, { action: "user.alias_added", targetId: userId });
}

export function removeOwnAlias(self: Self, email: string): Promise<void> {
  return changeOwnAccount(self, async (tx, user) => {
    const { count } = await tx.db.emailAlias.deleteMany({
      where: { userId: user.id, email: normalizeEmail(email) },
    });
    if (count === 0) throw notFound("address");
    await audit(tx, self, { action: "user.alias_removed", targetId: user.id });
  });
}
