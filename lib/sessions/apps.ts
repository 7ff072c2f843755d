// The apps that a session has signed in to, and how they hear that it is over.
import { randomUUID } from "node:crypto";
import { queueDeliveries } from "@/lib/deliveries/outbox";
import { db, type Row, type Transaction } from "@/lib/platform/database";
import type { Audience } from "@/lib/tenants/pairwise";
import type { Tenant } from "@/lib/tenants/tenant";

export const LOGOUT_EVENT = "http://schemas.openid.net/event/backchannel-logout";

/** One session at one app. */
export interface AppSession
  extends Audience, Pick<Row.Client, "rowId" | "backchannelLogoutUri" | "frontchannelLogoutUri"> {
  sessionId: string;
  userId: string;
}

/** The stored body of a logout. Its token is made at each attempt. */
export type QueuedLogout = Pick<AppSession, "sessionId" | "userId">;

export function appsOfSessions(sessionIds: string[], tx?: Transaction): Promise<AppSession[]> {
  return (tx?.db ?? db()).$queryRaw<AppSession[]>`
    SELECT DISTINCT g."sessionId", g."userId", c."rowId", c.id, c."subjectType", c."sectorIdentifier",
           c."backchannelLogoutUri", c."frontchannelLogoutUri"
    FROM grants g JOIN clients c ON c."rowId" = g."clientRowId"
    WHERE g."sessionId" = ANY (${sessionIds}::uuid[]) AND g."codeSpentAt" IS NOT NULL AND c."deletedAt" IS NULL`;
}

/**
 * Queues a back-channel logout for each app that these sessions signed in to, and gives them all. A deactivated client
 * is told too, since its own sessions go on. The sessions must be locked, so that no code is being redeemed.
 */
export async function signOutOfApps(
  tx: Transaction,
  tenant: Tenant,
  sessionIds: string[],
  onlyClientRowId?: string,
): Promise<AppSession[]> {
  const all = await appsOfSessions(sessionIds, tx);
  const apps = all.filter(({ rowId }) => rowId === (onlyClientRowId ?? rowId));
  const logouts = apps
    .filter(({ backchannelLogoutUri }) => backchannelLogoutUri)
    .map(({ rowId, sessionId, userId }) => ({
      kind: "logout" as const,
      endpointId: rowId,
      eventId: randomUUID(),
      eventType: "logout",
      body: JSON.stringify({ sessionId, userId } satisfies QueuedLogout),
    }));
  await queueDeliveries(tx, tenant, logouts);
  return apps;
}
