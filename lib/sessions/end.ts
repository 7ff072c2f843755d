import { audit, by, type Source } from "@/lib/audit/audit";
import { ago, DAY, now } from "@/lib/platform/clock";
import { sweep, transaction, type Transaction } from "@/lib/platform/database";
import type { Visit } from "@/lib/tenants/tenant";
import { type Browser, peekSession } from "./session";

/** Only `logout` spares the session's `offline_access` grants. */
export type EndReason = "logout" | "password_change" | "deactivation" | "deletion";

/** A spent session is kept this long past its limit, because it shows that the browser is the user's. */
const KEPT_AFTER_EXPIRY = 60 * DAY;

/** Tokens are checked against their session at every use, so they end with it. */
export async function endSessions(
  tx: Transaction,
  source: Source,
  which: { id: string } | { userId: string },
  reason: EndReason,
): Promise<void> {
  const ended = await tx.db.session.updateManyAndReturn({
    where: { ...which, tenantId: source.tenant.id, endedAt: null, expiresAt: { gt: now() } },
    data: { endedAt: now(), endReason: reason },
    select: { id: true, userId: true },
  });
  const events = ended.map(({ id, userId }) => ({
    action: "session.ended" as const,
    targetId: id,
    details: { userId, reason },
  }));
  await audit(tx, source, ...events);
}

export async function logOut(visit: Visit, browser: Browser): Promise<void> {
  const session = await peekSession(visit.tenant, browser);
  if (!session) return;
  await transaction((tx) => endSessions(tx, by(visit, "user", session.userId), { id: session.id }, "logout"));
}

export async function sweepSessions(): Promise<void> {
  const unused = `NOT EXISTS (SELECT FROM grants WHERE grants."sessionId" = sessions.id)`;
  await sweep("sessions", `"maxExpiresAt" < $1 AND ${unused}`, ago(KEPT_AFTER_EXPIRY));
}
