import { type Actor, requirePermission } from "@/lib/access/actor";
import { OWNER } from "@/lib/access/roles";
import { db, type Prisma, type Row, type Transaction } from "@/lib/platform/database";
import { notFound } from "@/lib/platform/errors";
import { containing, loadPage, type Page } from "@/lib/platform/paging";
import { isUuid } from "@/lib/platform/validation";
import type { Tenant } from "@/lib/tenants/tenant";
import { normalizeEmail, type UserQuery, UserView } from "./schema";

export type User = Row.User;

export function usersOf(tenant: Tenant) {
  return { tenantId: tenant.id, deletedAt: null };
}

export async function findUser(tenant: Tenant, id: string, tx?: Transaction): Promise<User | null> {
  return isUuid(id) ? (tx?.db ?? db()).user.findFirst({ where: { ...usersOf(tenant), id } }) : null;
}

export function findUserByEmail(tenant: Tenant, typed: string, tx?: Transaction): Promise<User | null> {
  return (tx?.db ?? db()).user.findFirst({ where: { ...usersOf(tenant), email: normalizeEmail(typed) } });
}

export function countActiveOwners(tenant: Tenant, tx?: Transaction): Promise<number> {
  return (tx?.db ?? db()).user.count({ where: { ...usersOf(tenant), role: OWNER, isActive: true } });
}

export function viewUser(user: User): UserView {
  return UserView.parse({ ...user, hasPassword: user.passwordHash !== null });
}

export async function getUser(actor: Actor, id: string): Promise<UserView> {
  requirePermission(actor, "users:read");
  const user = await findUser(actor.tenant, id);
  if (!user) throw notFound("user");
  return viewUser(user);
}

export function listUsers(actor: Actor, query: UserQuery): Promise<Page<UserView>> {
  requirePermission(actor, "users:read");
  const { search, role, status } = query;
  const where: Prisma.UserWhereInput = {
    ...usersOf(actor.tenant),
    role,
    isActive: status && status === "active",
    OR: search
      ? ["email", "name", "firstName", "lastName", "username"].map((field) => ({
          [field]: containing(search),
        }))
      : undefined,
  };
  return loadPage(query, db().user.count({ where }), async (window) => {
    const users = await db().user.findMany({
      where,
      orderBy: [{ createdAt: "desc" }, { id: "asc" }],
      ...window,
    });
    return users.map(viewUser);
  });
}
