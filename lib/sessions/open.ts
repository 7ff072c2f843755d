import { audit, auditEntry, type AuditEvent, auditSql, by } from "@/lib/audit/audit";
import { publish } from "@/lib/events/publish";
import { batchedWrite } from "@/lib/platform/batch";
import { addSeconds, earliest, now } from "@/lib/platform/clock";
import { digest, randomToken } from "@/lib/platform/crypto";
import type { Transaction } from "@/lib/platform/database";
import type { Visit } from "@/lib/tenants/tenant";
import { type Account, MAX_ACCOUNTS } from "./accounts";
import { usedOwnFactor } from "./assurance";
import { endSessions } from "./end";
import type { Authentication } from "./session";

// Only the sign-in's next-step function may call these, and the linter holds everything else to that.

export interface Opening {
  /** For the session, unless an earlier one is renewed. */
  id: string;
  user: { id: string; epoch: number };
  authentication: Authentication;
  browserDigest: string;
  /** The sessions that this browser has now. */
  accounts: Account[];
  clientId: string | undefined;
}

export interface Opened {
  id: string;
  token: string;
  /** The browser's other accounts, which stay signed in. */
  others: Account[];
}

function newSession(visit: Visit, { user, authentication, browserDigest }: Opening) {
  const { sessionIdleTtl, sessionMaxTtl } = visit.tenant.settings;
  const token = randomToken();
  const time = now();
  const maxExpiresAt = addSeconds(time, sessionMaxTtl);
  const expiresAt = earliest(addSeconds(time, sessionIdleTtl), maxExpiresAt);
  const data = {
    ...authentication,
    steppedUpAt: usedOwnFactor(authentication) ? time : null,
    tokenDigest: digest(token),
    browserDigest,
    ipAddress: visit.address,
    userAgent: visit.userAgent,
    lastSeenAt: time,
    expiresAt,
    earliestExpiry: expiresAt,
    maxExpiresAt,
  };
  return { token, data, owner: { tenantId: visit.tenant.id, userId: user.id, userEpoch: user.epoch } };
}

function signInEvent(sessionId: string, { authentication, clientId }: Opening): AuditEvent {
  const { authMethod: method, secondFactor } = authentication;
  return { action: "sign_in.succeeded", targetId: sessionId, details: { method, secondFactor, clientId } };
}

const COLUMNS = `id, "tenantId", "userId", "userEpoch", "tokenDigest", "browserDigest", "authTime", "authMethod", acr, amr,
  "secondFactor", "steppedUpAt", "ipAddress", "userAgent", "createdAt", "lastSeenAt",
  "expiresAt", "earliestExpiry", "maxExpiresAt"`;

const insertSession = batchedWrite(
  "open-sessions",
  { tenantId: "uuid", userId: "uuid", session: "json", entry: "json" },
  `, unheard AS MATERIALIZED (
     SELECT * FROM t WHERE NOT EXISTS (
       SELECT FROM webhooks w WHERE w."tenantId" = t."tenantId" AND w."isActive" AND 'session.created' = ANY (w.events))
   ), signed_in AS (
     UPDATE users SET "lastSignInAt" = $1 WHERE id = ANY (ARRAY(SELECT "userId" FROM unheard)) RETURNING id
   ), opening AS MATERIALIZED (
     SELECT * FROM unheard WHERE "userId" IN (TABLE signed_in)
   ), opened AS (
     INSERT INTO sessions (${COLUMNS})
     SELECT s.* FROM opening o, LATERAL (SELECT ${COLUMNS} FROM json_populate_record(NULL::sessions, o.session)) s
   ), audited AS (${auditSql("opening")})
   SELECT position FROM opening`,
);

/**
 * What `openSession` does for a browser that has no session, in one statement and without a transaction around it.
 * It does nothing, and gives undefined, if a webhook must hear of the session.
 */
export async function openFirstSession(visit: Visit, opening: Opening): Promise<Opened | undefined> {
  const { id } = opening;
  const { token, data, owner } = newSession(visit, opening);
  const opened = await insertSession({
    ...owner,
    session: { id, createdAt: data.lastSeenAt, ...owner, ...data },
    entry: auditEntry(by(visit, "user", owner.userId), signInEvent(id, opening)),
  });
  return opened && { id, token, others: [] };
}

/** Signing in again as the same person renews the session under a new token, so their apps stay signed in. */
export async function openSession(tx: Transaction, visit: Visit, opening: Opening): Promise<Opened> {
  const { user, authentication, accounts, clientId } = opening;
  const source = by(visit, "user", user.id);
  const { token, data, owner } = newSession(visit, opening);

  // The user's row first, as in every change to an account, so that two such changes cannot deadlock.
  await tx.db.user.update({ where: { id: user.id }, data: { lastSignInAt: data.lastSeenAt } });
  const previous = accounts.find(({ session }) => session.userId === user.id)?.session;
  const [renewed] = previous
    ? await tx.db.session.updateManyAndReturn({ where: { id: previous.id, ...owner, endedAt: null }, data })
    : [];
  const { id } = renewed ?? (await tx.db.session.create({ data: { id: opening.id, ...owner, ...data } }));

  const others = accounts.filter(({ session }) => session.userId !== user.id);
  for (const { session } of others.splice(MAX_ACCOUNTS - 1)) {
    await endSessions(tx, source, { id: session.id }, "logout");
  }
  await audit(tx, source, signInEvent(id, opening));
  if (!renewed) {
    const event = {
      aggregateId: id,
      userId: user.id,
      clientIds: clientId ? [clientId] : [],
      data: { method: authentication.authMethod },
      linkable: { clientId: clientId ?? null },
    };
    await publish(tx, visit.tenant, [{ type: "session.created", ...event }]);
  }
  return { id, token, others };
}

/** Adds a second factor to an open session. A new token leaves a copy of the old cookie behind. */
export async function stepUpSession(
  tx: Transaction,
  visit: Visit,
  id: string,
  { user, authentication, accounts }: Opening,
): Promise<Opened | undefined> {
  const { acr, amr, secondFactor } = authentication;
  const token = randomToken();
  const { count } = await tx.db.session.updateMany({
    where: { id, tenantId: visit.tenant.id, userId: user.id, endedAt: null },
    data: {
      acr,
      amr,
      secondFactor,
      tokenDigest: digest(token),
      steppedUpAt: usedOwnFactor(authentication) ? now() : null,
    },
  });
  if (count === 0) return undefined;
  await audit(tx, by(visit, "user", user.id), {
    action: "session.stepped_up",
    targetId: id,
    details: { secondFactor },
  });
  return { id, token, others: accounts.filter(({ session }) => session.id !== id) };
}
