import { FACTOR_COLUMNS, type Factors } from "@/lib/mfa/factors";
import { batchedRead } from "@/lib/platform/batch";
import { USER_IS_MANDATED } from "@/lib/sessions/session";
import type { Tenant } from "@/lib/tenants/tenant";
import { type User, USER_COLUMNS } from "@/lib/users/directory";

/** Someone who is signing in, with what decides on their second step. */
export interface Prover {
  user: User;
  factors: Factors;
  isMandated: boolean;
}

const selectProver = batchedRead<User & Factors & { isMandated: boolean }>(
  "select-provers",
  { tenantId: "uuid", id: "uuid" },
  `SELECT ${USER_COLUMNS}, ${FACTOR_COLUMNS}, ${USER_IS_MANDATED} AS "isMandated"
   FROM users u WHERE u."tenantId" = t."tenantId" AND u.id = t.id AND "deletedAt" IS NULL`,
);

export async function findProver(tenant: Tenant, userId: string): Promise<Prover | undefined> {
  const row = await selectProver({ tenantId: tenant.id, id: userId });
  if (!row) return undefined;
  const { types, passkeys, recoveryCodes, isMandated, ...user } = row;
  return { user, factors: { types, passkeys, recoveryCodes }, isMandated };
}
