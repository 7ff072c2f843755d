import { audit, by } from "@/lib/audit/audit";
import type { Client } from "@/lib/clients/client";
import { db, type Transaction } from "@/lib/platform/database";
import type { Visit } from "@/lib/tenants/tenant";

function consentOf(client: Client, userId: string) {
  return { userId_clientRowId: { userId, clientRowId: client.rowId } };
}

export async function hasConsented(client: Client, userId: string, scopes: string[]): Promise<boolean> {
  const consent = await db().consent.findUnique({ where: consentOf(client, userId) });
  return consent !== null && scopes.every((scope) => consent.scopes.includes(scope));
}

/** Adds to what the person has allowed this client before. */
export async function recordConsent(
  tx: Transaction,
  visit: Visit,
  client: Client,
  userId: string,
  added: string[],
) {
  await tx.lock(`consent:${userId}`);
  const where = consentOf(client, userId);
  const before = await tx.db.consent.findUnique({ where });
  const scopes = [...new Set([...(before?.scopes ?? []), ...added])];
  await tx.db.consent.upsert({
    where,
    create: { tenantId: visit.tenant.id, userId, clientRowId: client.rowId, scopes },
    update: { scopes },
  });
  const details = { scopes: added };
  await audit(tx, by(visit, "user", userId), { action: "consent.granted", targetId: client.id, details });
}
