import { audit, by } from "@/lib/audit/audit";
import { addSeconds, earliest, now } from "@/lib/platform/clock";
import { digest, randomToken } from "@/lib/platform/crypto";
import type { Transaction } from "@/lib/platform/database";
import type { Visit } from "@/lib/tenants/tenant";
import { endSessions } from "./end";
import type { Authentication, Session } from "./session";

interface Opening {
  user: { id: string; epoch: number };
  authentication: Authentication;
  browserDigest: string;
  /** The session that this browser has now. */
  previous: Session | undefined;
  clientId: string | undefined;
}

/**
 * Only the sign-in's next-step function may call this, and the linter holds everything else to that.
 * Signing in again as the same person renews the session under a new token, so their apps stay signed in.
 */
export async function openSession(tx: Transaction, visit: Visit, opening: Opening) {
  const { user, authentication, browserDigest, previous, clientId } = opening;
  const { sessionIdleTtl, sessionMaxTtl } = visit.tenant.settings;
  const source = by(visit, "user", user.id);
  const token = randomToken();
  const time = now();
  const maxExpiresAt = addSeconds(time, sessionMaxTtl);
  const data = {
    ...authentication,
    tokenDigest: digest(token),
    browserDigest,
    ipAddress: visit.address,
    userAgent: visit.userAgent,
    lastSeenAt: time,
    expiresAt: earliest(addSeconds(time, sessionIdleTtl), maxExpiresAt),
    maxExpiresAt,
  };
  const owner = { tenantId: visit.tenant.id, userId: user.id, userEpoch: user.epoch };

  // The user's row first, as in every change to an account, so that two such changes cannot deadlock.
  await tx.db.user.update({ where: { id: user.id }, data: { lastSignInAt: time } });
  const [renewed] = previous
    ? await tx.db.session.updateManyAndReturn({ where: { id: previous.id, ...owner, endedAt: null }, data })
    : [];
  if (previous && !renewed) await endSessions(tx, source, { id: previous.id }, "logout");
  const { id } = renewed ?? (await tx.db.session.create({ data: { ...owner, ...data } }));

  const details = { method: authentication.authMethod, clientId };
  await audit(tx, source, { action: "sign_in.succeeded", targetId: id, details });
  return { id, token };
}
