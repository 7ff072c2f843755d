// Links between a person's account here and their accounts elsewhere. The caller of a change has locked the user.
import { z } from "zod";
import { audit, by, type Source } from "@/lib/audit/audit";
import { publish } from "@/lib/events/publish";
import { now } from "@/lib/platform/clock";
import { db, type Row, type Transaction } from "@/lib/platform/database";
import { DomainError, notFound } from "@/lib/platform/errors";
import { SOLANA } from "@/lib/sessions/assurance";
import { endSessions } from "@/lib/sessions/end";
import type { Tenant, Visit } from "@/lib/tenants/tenant";
import { addAlias } from "@/lib/users/aliases";
import { notify } from "@/lib/users/contact";
import { lockUser, type User } from "@/lib/users/directory";
import type { UpstreamAccount } from "./account";
import { applyMappings, takeBackMappings } from "./mappings";
import type { Provider } from "./provider";
import { PROVIDER_TYPES } from "./schema";

export type Identity = Row.Identity;

/** A provider, or `WALLET`. */
export type LinkTarget = Pick<Provider, "slug" | "name"> & { id: string | null };
export const WALLET: LinkTarget = { id: null, slug: SOLANA, name: "Solana" };

export const LinkedAccountView = z.object({
  provider: z.string(),
  name: z.string(),
  type: z.enum([...PROVIDER_TYPES, SOLANA]),
  subject: z.string(),
  label: z.string().nullable(),
  createdAt: z.date(),
  lastUsedAt: z.date(),
});
export type LinkedAccountView = z.output<typeof LinkedAccountView>;

export async function linkedAccountsOf(userId: string): Promise<LinkedAccountView[]> {
  const rows = await db().identity.findMany({
    where: { userId },
    include: { provider: true },
    orderBy: { createdAt: "asc" },
  });
  return rows.map(({ provider, providerKey, ...identity }) =>
    LinkedAccountView.parse({
      ...identity,
      provider: providerKey,
      name: provider?.name ?? WALLET.name,
      type: provider?.type ?? SOLANA,
    }),
  );
}

export function identityOf(userId: string, providerKey: string, tx?: Transaction): Promise<Identity | null> {
  return (tx?.db ?? db()).identity.findUnique({ where: { userId_providerKey: { userId, providerKey } } });
}

/** Whose account this is. A deleted user's counts as nobody's. The user is locked, and the link read after that. */
export async function lockIdentity(tx: Transaction, tenant: Tenant, providerKey: string, subject: string) {
  const found = await tx.db.identity.findFirst({ where: { tenantId: tenant.id, providerKey, subject } });
  const user = found && (await lockUser(tx, tenant, found.userId));
  const identity = user && (await identityOf(user.id, providerKey, tx));
  return user && identity?.subject === subject ? { user, identity } : undefined;
}

export function providerLinked(): DomainError {
  return new DomainError(
    409,
    "provider_linked",
    "This account is linked to another account of that provider.",
  );
}

function tell(
  tx: Transaction,
  tenant: Tenant,
  type: "account.linked" | "account.unlinked",
  { userId, providerKey, subject }: Identity,
) {
  return publish(tx, tenant, [
    {
      type,
      aggregateId: userId,
      userId,
      data: { provider: providerKey },
      profile: { providerAccountId: subject },
    },
  ]);
}

/** One account of a provider for each person, and one person for each account. Linking the same two again changes nothing. */
export async function linkIdentity(
  tx: Transaction,
  visit: Visit,
  user: User,
  target: LinkTarget,
  subject: string,
  { isNewUser = false } = {},
): Promise<Identity> {
  const { tenant } = visit;
  const own = await identityOf(user.id, target.slug, tx);
  if (own?.subject === subject) return own;
  if (own) throw providerLinked();

  const key = { tenantId: tenant.id, providerKey: target.slug, subject };
  await tx.db.identity.deleteMany({ where: { ...key, user: { deletedAt: { not: null } } } });
  const [identity] = await tx.db.identity.createManyAndReturn({
    data: { ...key, providerId: target.id, userId: user.id },
    skipDuplicates: true,
  });
  if (!identity) throw new DomainError(409, "identity_taken", "That account is linked to someone else here.");

  const source = by(visit, "user", user.id);
  await audit(tx, source, {
    action: "account.linked",
    targetId: user.id,
    details: { provider: target.slug },
  });
  await tell(tx, tenant, "account.linked", identity);
  if (!isNewUser) await notify(tx, source, user, "accountLinked", target.name);
  return identity;
}

/** Takes over what the provider says today. The profile is the person's own from the first sign-in on. */
export async function noteUse(
  tx: Transaction,
  visit: Visit,
  provider: Provider,
  identity: Identity,
  account: UpstreamAccount,
): Promise<void> {
  const { id, userId } = identity;
  const label = account.email ?? account.username ?? account.name ?? null;
  const verified = account.emailVerified ? account.email : undefined;
  await tx.db.identity.update({ where: { id }, data: { label, lastUsedAt: now() } });
  await tx.db.emailAlias.deleteMany({ where: { identityId: id, email: { not: verified } } });
  // Only a new address, so that an alias which the person has removed stays away.
  if (verified && verified !== identity.label)
    await addAlias(tx, by(visit, "provider", provider.id), userId, verified, id);
  await applyMappings(tx, visit, provider, identity, account.groups);
}

export async function linkAccount(
  tx: Transaction,
  visit: Visit,
  user: User,
  provider: Provider,
  account: UpstreamAccount,
  options?: { isNewUser: boolean },
): Promise<void> {
  await noteUse(
    tx,
    visit,
    provider,
    await linkIdentity(tx, visit, user, provider, account.subject, options),
    account,
  );
}

/** Its aliases and brokered tokens go with it. */
async function removeIdentity(tx: Transaction, source: Source, identity: Identity): Promise<void> {
  await takeBackMappings(tx, source, identity);
  await tx.db.identity.delete({ where: { id: identity.id } });
  await audit(tx, source, {
    action: "account.unlinked",
    targetId: identity.userId,
    details: { provider: identity.providerKey },
  });
  await tell(tx, source.tenant, "account.unlinked", identity);
}

/** Also ends the sessions that it opened, except the one in which the person asks for this. */
export async function unlinkIdentity(
  tx: Transaction,
  source: Source,
  user: User,
  providerKey: string,
  keptSessionId?: string,
): Promise<void> {
  const identity = await tx.db.identity.findFirst({
    where: { userId: user.id, providerKey },
    include: { provider: true },
  });
  if (!identity) throw notFound("linked account");
  await removeIdentity(tx, source, identity);
  const opened = await tx.db.session.findMany({
    where: { userId: user.id, authMethod: providerKey, endedAt: null, id: { not: keptSessionId } },
    select: { id: true },
  });
  await endSessions(tx, source, { id: { in: opened.map(({ id }) => id) } }, "revocation");
  await notify(tx, source, user, "accountUnlinked", identity.provider?.name ?? WALLET.name);
}

/** For an account that changes hands or ends. */
export async function unlinkAll(tx: Transaction, source: Source, userId: string): Promise<void> {
  for (const identity of await tx.db.identity.findMany({ where: { userId } }))
    await removeIdentity(tx, source, identity);
  await tx.db.emailAlias.deleteMany({ where: { userId } });
  await tx.db.upstreamSession.deleteMany({ where: { session: { userId } } });
}

/** For a merge. The caller has picked those of providers that the target has no account of. */
export async function moveIdentities(
  tx: Transaction,
  source: Source,
  identities: Identity[],
  userId: string,
): Promise<void> {
  const own = await tx.db.groupMember.findMany({ where: { userId } });
  for (const identity of identities) {
    const mappedGroupIds = identity.mappedGroupIds.filter((id) => !own.some(({ groupId }) => groupId === id));
    const moved = await tx.db.identity.update({
      where: { id: identity.id },
      data: { userId, mappedGroupIds, mappedRole: null },
    });
    await audit(tx, source, {
      action: "account.linked",
      targetId: userId,
      details: { provider: moved.providerKey },
    });
    await tell(tx, source.tenant, "account.unlinked", identity);
    await tell(tx, source.tenant, "account.linked", moved);
    await tx.db.emailAlias.updateMany({ where: { identityId: identity.id }, data: { userId } });
  }
}
