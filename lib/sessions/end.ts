import { audit, type Source } from "@/lib/audit/audit";
import { publish } from "@/lib/events/publish";
import { ago, DAY, now } from "@/lib/platform/clock";
import { sweep, type Transaction } from "@/lib/platform/database";
import { type AppSession, signOutOfApps } from "./apps";

/** Only `logout` and `expiry` spare the session's `offline_access` grants. */
export type EndReason =
  | "logout"
  | "expiry"
  | "revocation"
  | "password_change"
  | "email_change"
  | "deactivation"
  | "ban"
  | "deletion";

/** A spent session is kept this long past its limit, because it shows that the browser is the user's. */
const KEPT_AFTER_EXPIRY = 60 * DAY;

interface Ended {
  /** How many had not run out already. */
  count: number;
  apps: AppSession[];
}

/** To a webhook, a person who ends one of their own sessions has logged out. */
function reasonInEvent(source: Source, userId: string, reason: EndReason): string {
  if (reason !== "revocation") return reason;
  return source.actorId === userId ? "logout" : "admin_revocation";
}

/**
 * The one way a session ends. Its tokens are checked against it at every use, so they end with it, and what its apps
 * and the webhooks are told is queued in the same transaction.
 */
export async function endSessions(
  tx: Transaction,
  source: Source,
  which: { id: string | { in: string[] } } | { userId: string; id?: { not: string | undefined } },
  reason: EndReason,
): Promise<Ended> {
  const { tenant } = source;
  const endedAt = now();
  const ended = await tx.db.session.updateManyAndReturn({
    where: { ...which, tenantId: tenant.id, endedAt: null },
    data: { endedAt, endReason: reason },
    select: { id: true, userId: true, expiresAt: true },
  });
  if (ended.length === 0) return { count: 0, apps: [] };

  const entries = ended.map(({ id, userId }) => ({
    action: "session.ended" as const,
    targetId: id,
    details: { userId, reason },
  }));
  await audit(tx, source, ...entries);
  const ids = ended.map(({ id }) => id);
  const apps = await signOutOfApps(tx, tenant, ids);
  const events = ended.map(({ id, userId }) => ({
    type: "session.revoked" as const,
    aggregateId: id,
    userId,
    clientIds: apps.filter(({ sessionId }) => sessionId === id).map((app) => app.id),
    data: { reason: reasonInEvent(source, userId, reason) },
  }));
  await publish(tx, tenant, events);
  return { count: ended.filter(({ expiresAt }) => expiresAt > endedAt).length, apps };
}

/** Lets a session and its apps go on in the user's new epoch. Its `offline_access` grants stay behind, and so end. */
export async function carrySessionOver(
  tx: Transaction,
  sessionId: string,
  from: number,
  to: number,
): Promise<void> {
  const data = { userEpoch: to };
  await tx.db.session.updateMany({ where: { id: sessionId, userEpoch: from }, data });
  await tx.db.grant.updateMany({ where: { sessionId, userEpoch: from, offline: false }, data });
}

export async function sweepSessions(): Promise<void> {
  const unused = `NOT EXISTS (SELECT FROM grants WHERE grants."sessionId" = sessions.id)`;
  await sweep("sessions", `"maxExpiresAt" < $1 AND ${unused}`, ago(KEPT_AFTER_EXPIRY));
}
