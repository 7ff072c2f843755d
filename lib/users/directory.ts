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

/** By what a person types to sign in, which `normalizeIdentifier` has been over. */
export function findUserByIdentifier(tenant: Tenant, identifier: string): Promise<User | null> {
  const field = identifier.includes("@") ? "email" : identifier.startsWith("+") ? "phone" : "username";
  return db().user.findFirst({ where: { ...usersOf(tenant), [field]: identifier } });
}

/** The one test of an account's standing, for every way in. `USER_IS_ACTIVE` is the same in SQL. */
export function maySignIn(user: User): boolean {
  return user.isActive && user.deletedAt === null;
}

/** Changes to a tenant's accounts take turns, so that two at once cannot each remove "the other" owner. */
export function lockDirectory(tx: Transaction, tenant: Tenant): Promise<void> {
  return tx.lock(`users:${tenant.id}`);
}

/** Comes after `lockDirectory` and before any other row, so that two changes cannot deadlock. */
export async function lockUser(tx: Transaction, tenant: Tenant, id: string): Promise<User | null> {
  await tx.db.$executeRaw`SELECT FROM users WHERE id = ${id}::uuid FOR NO KEY UPDATE`;
  return findUser(tenant, id, tx);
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
      ? ["email", "name", "firstName", "lastName", "username", "phone"].map((field) => ({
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
