import { z } from "zod";
import { apisAt, scopeDescriptionsOf } from "@/lib/apis/api";
import { audit } from "@/lib/audit/audit";
import { clientHome, clientsOf, isOpenTo } from "@/lib/clients/client";
import { groupSlugsOf } from "@/lib/groups/membership";
import { now } from "@/lib/platform/clock";
import { db } from "@/lib/platform/database";
import { notFound } from "@/lib/platform/errors";
import { dropProviderGrants } from "@/lib/provider-tokens/grants";
import { signOutOfApps } from "@/lib/sessions/apps";
import { changeOwnAccount, type Self } from "@/lib/users/self";
import { judgeOf } from "@/lib/access-rules/judge";

const MAX_LISTED = 200;

export const AppView = z.object({ clientId: z.string(), name: z.string(), url: z.string() });

export const ConsentView = z.object({
  clientId: z.string(),
  name: z.string(),
  scopes: z.array(z.string()),
  createdAt: z.date(),
});

/** The tenant's own web apps, and those that the person has allowed, if they can open them from here, now. */
export async function listApps(self: Self): Promise<z.output<typeof AppView>[]> {
  const { tenant, user } = self;
  const clients = await db().client.findMany({
    where: {
      ...clientsOf(tenant),
      isActive: true,
      grantTypes: { has: "authorization_code" },
      OR: [{ firstParty: true }, { consents: { some: { userId: user.id } } }],
    },
    orderBy: { name: "asc" },
    take: MAX_LISTED,
  });
  const groups = await groupSlugsOf(user.id);
  const verdictAt = await judgeOf(tenant, user.id, self);
  return clients.flatMap((client) => {
    // An app that needs a second factor stays, since opening it asks for one.
    const url = isOpenTo(client, groups) && verdictAt(client.id).effect !== "deny" && clientHome(client);
    return url ? { clientId: client.id, name: client.name, url } : [];
  });
}

function offlineGrantsOf({ user }: Self) {
  return {
    userId: user.id,
    userEpoch: user.epoch,
    offline: true,
    revokedAt: null,
    refreshUntil: { gt: now() },
  };
}

/** What the person has allowed, and the tenant's own apps that keep their access after a logout. */
export async function listConsents(self: Self): Promise<z.output<typeof ConsentView>[]> {
  const consents = { userId: self.user.id };
  const grants = {
    ...offlineGrantsOf(self),
    session: { OR: [{ endReason: null }, { endReason: { in: ["logout", "expiry"] } }] },
  };
  const clients = await db().client.findMany({
    where: {
      ...clientsOf(self.tenant),
      OR: [{ consents: { some: consents } }, { grants: { some: grants } }],
    },
    include: {
      consents: { where: consents },
      grants: { where: grants, orderBy: { createdAt: "desc" }, take: 1 },
    },
    orderBy: { name: "asc" },
    take: MAX_LISTED,
  });
  return clients.flatMap(({ id, name, consents, grants }) => {
    const [access] = [...consents, ...grants];
    return access ? { clientId: id, name, scopes: access.scopes, createdAt: access.createdAt } : [];
  });
}

/** By client, the words that its APIs have for their scopes. */
export async function scopeDescriptionsByClient({ tenant }: Self, clientIds: string[]) {
  const clients = await db().client.findMany({
    where: { ...clientsOf(tenant), id: { in: clientIds } },
    select: { id: true, allowedResources: true },
  });
  const descriptions = new Map<string, Map<string, string>>();
  for (const { id, allowedResources } of clients) {
    descriptions.set(id, scopeDescriptionsOf(await apisAt(tenant, allowedResources)));
  }
  return descriptions;
}

/** Ends every token that the app holds for the person, and tells it over the back channel. */
export function revokeConsent(self: Self, clientId: string): Promise<void> {
  return changeOwnAccount(self, async (tx, user) => {
    const client = await tx.db.client.findFirst({ where: { ...clientsOf(self.tenant), id: clientId } });
    if (!client) throw notFound("consent");
    const where = { userId: user.id, clientRowId: client.rowId };
    const sessions = await tx.db.$queryRaw<{ id: string }[]>`
      SELECT id FROM sessions WHERE "userId" = ${user.id}::uuid AND "endedAt" IS NULL FOR NO KEY UPDATE`;
    const consents = await tx.db.consent.deleteMany({ where });
    const grants = await tx.db.grant.updateMany({
      where: { ...where, revokedAt: null },
      data: { revokedAt: now() },
    });
    const providerGrants = await dropProviderGrants(tx, self, user.id, { clientRowId: client.rowId });
    if (consents.count + grants.count + providerGrants === 0) throw notFound("consent");
    await tx.db.clientUser.deleteMany({ where });
    const sessionIds = sessions.map(({ id }) => id);
    await signOutOfApps(tx, self.tenant, sessionIds, client.rowId);
    await audit(tx, self, { action: "consent.revoked", targetId: client.id });
  });
}
