import { type Actor, requirePermission } from "@/lib/access/actor";
import { OWNER } from "@/lib/access/roles";
import { batchedRead } from "@/lib/platform/batch";
import { now } from "@/lib/platform/clock";
import { db, UserScalarFieldEnum, type Prisma, type Row, type Transaction } from "@/lib/platform/database";
import { notFound } from "@/lib/platform/errors";
import { containing, loadPage, type Page } from "@/lib/platform/paging";
import { isUuid } from "@/lib/platform/validation";
import type { Tenant } from "@/lib/tenants/tenant";
import { ManagedUser, type UserQuery, UserView } from "./schema";

export type User = Row.User;

export function usersOf(tenant: Tenant) {
  return { tenantId: tenant.id, deletedAt: null };
}

/** By name, because a prepared `*` fails once a migration has added a column. */
export const USER_COLUMNS = Object.keys(UserScalarFieldEnum)
  .map((name) => `"${name}"`)
  .join(", ");

function userLookup(field: "id" | "email" | "phone" | "username") {
  const select = batchedRead<User>(
    `users-by-${field}`,
    { tenantId: "uuid", value: field === "id" ? "uuid" : "text" },
    `SELECT ${USER_COLUMNS} FROM users u WHERE u."tenantId" = t."tenantId" AND u.${field} = t.value AND "deletedAt" IS NULL`,
  );
  // Every sign-in reads its user several times, so outside a transaction this goes past Prisma.
  return async (tenant: Tenant, value: string, tx: Transaction | undefined): Promise<User | null> => {
    if (tx) return tx.db.user.findFirst({ where: { ...usersOf(tenant), [field]: value } });
    return (await select({ tenantId: tenant.id, value })) ?? null;
  };
}

const USER_BY = {
  id: userLookup("id"),
  email: userLookup("email"),
  phone: userLookup("phone"),
  username: userLookup("username"),
};

export async function findUser(tenant: Tenant, id: string, tx?: Transaction): Promise<User | null> {
  return isUuid(id) ? USER_BY.id(tenant, id, tx) : null;
}

/** By what a person types to sign in, which `normalizeIdentifier` has been over. */
export function findUserByIdentifier(
  tenant: Tenant,
  identifier: string,
  tx?: Transaction,
): Promise<User | null> {
  const field = identifier.includes("@") ? "email" : identifier.startsWith("+") ? "phone" : "username";
  return USER_BY[field](tenant, identifier, tx);
}

/** The one test of an account's standing, for every way in. `USER_IS_ACTIVE` is the same in SQL. */
export function maySignIn(user: User): boolean {
  return user.isActive && user.deletedAt === null && !isBanned(user);
}

/** Comes after `lockDirectory` and before any other row, so that two changes cannot deadlock. */
export async function lockUser(tx: Transaction, tenant: Tenant, id: string): Promise<User | null> {
  if (!isUuid(id)) return null;
  await tx.db.$executeRaw`SELECT FROM users WHERE id = ${id}::uuid FOR NO KEY UPDATE`;
  return findUser(tenant, id, tx);
}

export function isBanned({ bannedAt, bannedUntil }: User): boolean {
  return bannedAt !== null && (bannedUntil === null || bannedUntil > now());
}

function statusIs(status: ManagedUser["status"]): Prisma.UserWhereInput {
  if (status === "deleted") return { deletedAt: { not: null } };
  if (status === "banned")
    return { bannedAt: { not: null }, OR: [{ bannedUntil: null }, { bannedUntil: { gt: now() } }] };
  return { isActive: status === "active", OR: [{ bannedAt: null }, { bannedUntil: { lte: now() } }] };
}

export function countActiveOwners(tenant: Tenant, tx?: Transaction): Promise<number> {
  return (tx?.db ?? db()).user.count({ where: { ...usersOf(tenant), role: OWNER, ...statusIs("active") } });
}

export function viewUser(user: User): UserView {
  return UserView.parse({ ...user, hasPassword: user.passwordHash !== null });
}

export function viewManagedUser(user: User): ManagedUser {
  const { entitlements, deletedAt } = user;
  const { bannedUntil = null, banReason = null } = isBanned(user) ? user : {};
  const status = deletedAt ? "deleted" : isBanned(user) ? "banned" : user.isActive ? "active" : "inactive";
  return { ...viewUser(user), entitlements, status, bannedUntil, banReason, deletedAt };
}

/** For an admin who only looks. */
export async function userToRead(actor: Actor, id: string, { includeDeleted = false } = {}): Promise<User> {
  requirePermission(actor, "users:read");
  const where = { tenantId: actor.tenant.id, id, deletedAt: includeDeleted ? undefined : null };
  const user = isUuid(id) && (await db().user.findFirst({ where }));
  if (!user) throw notFound("user");
  return user;
}

export async function getUser(
  actor: Actor,
  id: string,
  options?: { includeDeleted: boolean },
): Promise<ManagedUser> {
  return viewManagedUser(await userToRead(actor, id, options));
}

export const HAS_FACTOR = { OR: [{ factors: { some: {} } }, { passkeys: { some: {} } }] };
const HAS_NO_FACTOR = { factors: { none: {} }, passkeys: { none: {} } };

/** One column in lower case, because ILIKE over six is too slow for a large directory. */
export function matchingText(search: string): Prisma.UserWhereInput {
  // A database in the C locale lowers only ASCII letters.
  const spellings = new Set([
    search.toLowerCase(),
    search.replace(/[A-Z]/g, (letter) => letter.toLowerCase()),
  ]);
  return { OR: [...spellings].map((text) => ({ searchText: { contains: containing(text).contains } })) };
}

export function usersMatching(
  tenant: Tenant,
  { search, role, status, group, mfa }: Partial<UserQuery>,
): Prisma.UserWhereInput {
  return {
    ...usersOf(tenant),
    ...(status && statusIs(status)),
    role,
    memberships: group ? { some: { group: { tenantId: tenant.id, slug: group } } } : undefined,
    AND: [search ? matchingText(search) : {}, mfa ? { on: HAS_FACTOR, off: HAS_NO_FACTOR }[mfa] : {}],
  };
}

export function listUsers(actor: Actor, query: UserQuery): Promise<Page<ManagedUser>> {
  requirePermission(actor, "users:read");
  const where = usersMatching(actor.tenant, query);
  return loadPage(query, db().user.count({ where }), async (window) => {
    const orderBy: Prisma.UserOrderByWithRelationInput[] = [{ createdAt: "desc" }, { id: "asc" }];
    // Ids first, because a late page would otherwise sort every row before it whole.
    const found = await db().user.findMany({ where, orderBy, select: { id: true }, ...window });
    const users = await db().user.findMany({ where: { id: { in: found.map(({ id }) => id) } }, orderBy });
    return users.map(viewManagedUser);
  });
}
