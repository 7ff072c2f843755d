import { audit, by, type Source } from "@/lib/audit/audit";
import { ago, DAY, now } from "@/lib/platform/clock";
import { sweep, transaction, type Transaction } from "@/lib/platform/database";
import type { Visit } from "@/lib/tenants/tenant";
import { withoutAccount } from "./accounts";
import { type Browser, sessionOfToken } from "./session";

/** Only `logout` spares the session's `offline_access` grants. */
export type EndReason =
  "logout" | "revocation" | "password_change" | "email_change" | "deactivation" | "ban" | "deletion";

/** A spent session is kept this long past its limit, because it shows that the browser is the user's. */
const KEPT_AFTER_EXPIRY = 60 * DAY;

/** Tokens are checked against their session at every use, so they end with it. Gives how many ended. */
export async function endSessions(
  tx: Transaction,
  source: Source,
  which: { id: string } | { userId: string; id?: { not: string | undefined } },
  reason: EndReason,
): Promise<number> {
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
  return ended.length;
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

/** Ends one of the browser's sessions, by default the one in use. Gives the cookies as they should then be. */
export async function logOut(visit: Visit, browser: Browser, token = browser.sessionToken): Promise<Browser> {
  const session = token && (await sessionOfToken(visit.tenant, token));
  if (session) {
    await transaction((tx) =>
      endSessions(tx, by(visit, "user", session.userId), { id: session.id }, "logout"),
    );
  }
  return withoutAccount(browser, token);
}

export async function logOutEveryone(visit: Visit, browser: Browser): Promise<Browser> {
  for (const token of browser.otherSessionTokens) await logOut(visit, browser, token);
  return { ...(await logOut(visit, browser)), otherSessionTokens: [] };
}

export async function sweepSessions(): Promise<void> {
  const unused = `NOT EXISTS (SELECT FROM grants WHERE grants."sessionId" = sessions.id)`;
  await sweep("sessions", `"maxExpiresAt" < $1 AND ${unused}`, ago(KEPT_AFTER_EXPIRY));
}
