import { db, type Row, type Transaction } from "@/lib/platform/database";
import { DEFAULT_TENANT_SLUG, type Tenant } from "@/lib/tenants/tenant";
import { DELEGABLE_PERMISSIONS, PERMISSIONS } from "./permissions";

export const OWNER = "owner";

export interface Role {
  key: string;
  name: string;
  description: string | null;
  permissions: string[];
}

/** Their permissions follow the release, so their rows hold none. */
export function builtInRoles(tenant: Tenant): Role[] {
  const ofOwner = PERMISSIONS.filter(
    (name) => name !== "tenants:write" || tenant.slug === DEFAULT_TENANT_SLUG,
  );
  return [
    { key: OWNER, name: "Owner", description: "Everything, other owners included", permissions: ofOwner },
    {
      key: "admin",
      name: "Admin",
      description: "Everything but owners and tenants",
      permissions: DELEGABLE_PERMISSIONS,
    },
    { key: "member", name: "Member", description: "Signs in to apps, and has no console", permissions: [] },
  ];
}

export async function createBuiltInRoles(tx: Transaction, tenant: Tenant): Promise<void> {
  await tx.db.role.createMany({
    data: builtInRoles(tenant).map(({ key, name }) => ({ tenantId: tenant.id, key, name, permissions: [] })),
  });
}

export async function findRole(tenant: Tenant, key: string, tx?: Transaction): Promise<Role | null> {
  return (
    builtInRoles(tenant).find((role) => role.key === key) ??
    (tx?.db ?? db()).role.findUnique({ where: { tenantId_key: { tenantId: tenant.id, key } } })
  );
}

export function toRole(tenant: Tenant, { key, name, description, permissions, requireMfa }: Row.Role) {
  const builtIn = builtInRoles(tenant).find((role) => role.key === key);
  return {
    id: key,
    key,
    name,
    description,
    permissions,
    requireMfa,
    ...builtIn,
    builtIn: builtIn !== undefined,
  };
}

/** The mightiest first. */
export async function allRoles(tenant: Tenant, tx?: Transaction) {
  const rows = await (tx?.db ?? db()).role.findMany({
    where: { tenantId: tenant.id },
    orderBy: { name: "asc" },
  });
  return rows
    .map((row) => toRole(tenant, row))
    .sort((first, second) => second.permissions.length - first.permissions.length);
}
