import { z } from "zod";
import { audit, by, type Source } from "@/lib/audit/audit";
import { findActiveClient } from "@/lib/clients/client";
import { db, type Row, type Transaction, transaction } from "@/lib/platform/database";
import { runtime } from "@/lib/platform/runtime";
import { isUuid } from "@/lib/platform/validation";
import { lockIdentity } from "@/lib/providers/identities";
import { findUsableProvider, type Provider, toProvider } from "@/lib/providers/provider";
import type { UpstreamTokens } from "@/lib/providers/token-request";
import type { Visit } from "@/lib/tenants/tenant";
import { type Connected, mayBroker, tokensOfConnected } from "./connection";
import { areApproved, coversScopes, grantedScopes } from "./scopes";

export type ProviderGrant = Row.ProviderGrant;
type GrantKey = Pick<ProviderGrant, "identityId" | "clientRowId">;

export const ProviderGrantView = z.object({
  id: z.string(),
  clientId: z.string(),
  clientName: z.string(),
  provider: z.string(),
  providerName: z.string(),
  scopes: z.array(z.string()),
  createdAt: z.date(),
});
export type ProviderGrantView = z.output<typeof ProviderGrantView>;

function contextOf({ identityId, clientRowId }: GrantKey, kind: "access" | "refresh"): string {
  return `provider-${kind}-token:${identityId}:${clientRowId}`;
}

export function sealGrantToken(grant: GrantKey, kind: "access" | "refresh", token: string): string {
  return runtime().vault.seal(contextOf(grant, kind), token);
}

export function openGrantToken(grant: GrantKey, kind: "access" | "refresh", sealed: string): string {
  return runtime().vault.open(contextOf(grant, kind), sealed);
}

/** An answer without a refresh token leaves the stored one. */
export function tokenColumns(grant: GrantKey, tokens: UpstreamTokens, askedFor: string[]) {
  return {
    accessTokenSealed: sealGrantToken(grant, "access", tokens.accessToken),
    refreshTokenSealed: tokens.refreshToken && sealGrantToken(grant, "refresh", tokens.refreshToken),
    expiresAt: tokens.expiresAt === undefined ? null : new Date(tokens.expiresAt),
    tokenScopes: tokens.scopes ?? askedFor,
  };
}

export function findProviderGrant(
  identityId: string,
  clientRowId: string,
  tx?: Transaction,
): Promise<ProviderGrant | null> {
  return (tx?.db ?? db()).providerGrant.findUnique({
    where: { identityId_clientRowId: { identityId, clientRowId } },
  });
}

/** What a new grant must have too, so that asking for one scope loses no other. */
export function scopesToKeep(provider: Provider, grant: ProviderGrant | null): string[] {
  return grant ? grantedScopes(provider, grant).filter((scope) => areApproved(provider, [scope])) : [];
}

/** Does nothing if the tokens are not this person's, or if the client's grant is wider already. */
export async function storeProviderGrant(visit: Visit, userId: string, connected: Connected): Promise<void> {
  const { tenant } = visit;
  const { scopes } = connected;
  const provider = await findUsableProvider(tenant, connected.providerId);
  const client = await findActiveClient(tenant, connected.clientId);
  if (!provider || !client || !mayBroker(client, provider)) return;

  await transaction(async (tx) => {
    const linked = await lockIdentity(tx, tenant, provider.slug, connected.subject);
    if (linked?.user.id !== userId) return;
    const key = { identityId: linked.identity.id, clientRowId: client.rowId };
    const before = await findProviderGrant(key.identityId, key.clientRowId, tx);
    if (!coversScopes(provider, scopes, scopesToKeep(provider, before))) return;

    const isSame =
      before !== null &&
      coversScopes(provider, before.scopes, scopes) &&
      coversScopes(provider, scopes, before.scopes);
    const tokens = tokenColumns(key, tokensOfConnected(connected), scopes);
    // An older refresh token stands for the older scopes.
    const refreshTokenSealed = tokens.refreshTokenSealed ?? (isSame ? undefined : null);
    const data = { ...tokens, scopes, refreshTokenSealed, refreshedAt: null, refreshError: null };
    // The provider may have given none, and a refresh under way must then still be able to store the one that it gets.
    const replaced = refreshTokenSealed !== undefined && { version: { increment: 1 }, leasedUntil: null };
    await tx.db.providerGrant.upsert({
      where: { identityId_clientRowId: key },
      create: { tenantId: tenant.id, ...key, ...data },
      update: { ...data, ...replaced },
    });
    if (isSame) return;
    await audit(tx, by(visit, "user", userId), {
      action: "provider_token.granted",
      targetId: userId,
      details: { clientId: client.id, provider: provider.slug, scopes },
    });
  });
}

export async function providerGrantsOf(userId: string): Promise<ProviderGrantView[]> {
  const rows = await db().providerGrant.findMany({
    where: { identity: { userId }, client: { deletedAt: null } },
    include: { client: true, identity: { include: { provider: true } } },
    orderBy: { createdAt: "asc" },
  });
  return rows.flatMap(({ client, identity: { provider }, ...grant }) =>
    provider
      ? ProviderGrantView.parse({
          ...grant,
          clientId: client.id,
          clientName: client.name,
          provider: provider.slug,
          providerName: provider.name,
          scopes: grantedScopes(toProvider(provider), grant),
        })
      : [],
  );
}

/**
 * Gives how many there were. The provider is not told: most would end every token that Portico holds for the person,
 * those of other clients too.
 */
export async function dropProviderGrants(
  tx: Transaction,
  source: Source,
  userId: string,
  which: Partial<Pick<ProviderGrant, "id" | "clientRowId" | "version">>,
  reason: "revocation" | "provider_refused" | "expiry" | "scope_withdrawn" = "revocation",
): Promise<number> {
  if (which.id !== undefined && !isUuid(which.id)) return 0;
  const where = { ...which, tenantId: source.tenant.id, identity: { userId } };
  let dropped = 0;
  for (const { id, client, identity } of await tx.db.providerGrant.findMany({
    where,
    include: { client: true, identity: true },
  })) {
    if ((await tx.db.providerGrant.deleteMany({ where: { ...where, id } })).count === 0) continue;
    const details = { clientId: client.id, provider: identity.providerKey, reason };
    await audit(tx, source, { action: "provider_token.revoked", targetId: userId, details });
    dropped++;
  }
  return dropped;
}
