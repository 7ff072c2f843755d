import { now } from "@/lib/platform/clock";
import type { Prisma, Transaction } from "@/lib/platform/database";
import type { Tenant } from "@/lib/tenants/tenant";
import type { User } from "./directory";
import { publishUserChange } from "./events";

/**
 * The one way to change what apps can see of an account: its profile, addresses, role or standing.
 * It tells the webhooks. The caller has checked the right to do so, and writes the audit entry.
 */
export async function saveUser(
  tx: Transaction,
  tenant: Tenant,
  id: string,
  data: Prisma.UserUncheckedUpdateInput,
): Promise<User> {
  const where = { tenantId: tenant.id, id };
  await tx.db.$executeRaw`SELECT FROM users WHERE id = ${id}::uuid FOR NO KEY UPDATE`;
  const before = await tx.db.user.findUniqueOrThrow({ where });
  const after = await tx.db.user.update({ where, data: { updatedAt: now(), ...data } });
  await publishUserChange(tx, tenant, before, after);
  return after;
}
