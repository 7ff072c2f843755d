import { db, type Transaction } from "@/lib/platform/database";
import type { Tenant } from "@/lib/tenants/tenant";

export const PERMISSIONS = [
  "users:read",
  "users:write",
  "clients:read",
  "clients:write",
  "settings:read",
  "settings:write",
  // What sets an owner above an admin, who therefore can neither make nor alter one.
  "owners:write",
] as const;
export type Permission = (typeof PERMISSIONS)[number];

export const OWNER = "owner";

export interface Role {
  key: string;
  name: string;
  permissions: readonly string[];
}

export const BUILT_IN_ROLES: Role[] = [
  { key: OWNER, name: "Owner", permissions: PERMISSIONS },
  { key: "admin", name: "Admin", permissions: PERMISSIONS.filter((name) => name !== "owners:write") },
  { key: "member", name: "Member", permissions: [] },
];

export async function createBuiltInRoles(tx: Transaction, tenant: Tenant): Promise<void> {
  await tx.db.role.createMany({
    data: BUILT_IN_ROLES.map(({ key, name }) => ({ tenantId: tenant.id, key, name, permissions: [] })),
  });
}

export async function findRole(tenant: Tenant, key: string, tx?: Transaction): Promise<Role | null> {
  return (
    BUILT_IN_ROLES.find((role) => role.key === key) ??
    (tx?.db ?? db()).role.findUnique({ where: { tenantId_key: { tenantId: tenant.id, key } } })
  );
}
