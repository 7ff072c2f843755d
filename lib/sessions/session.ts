import { randomUUID } from "node:crypto";
import { addSeconds, earliest, MINUTE, now } from "@/lib/platform/clock";
import { digest, randomToken } from "@/lib/platform/crypto";
import type { Row } from "@/lib/platform/database";
import type { Tenant } from "@/lib/tenants/tenant";
import { batchedRead, batchedWrite } from "@/lib/platform/batch";

/** How and when someone proved who they are. Every token of a grant repeats it unchanged. */
export type Authentication = Pick<Row.Session, "authTime" | "authMethod" | "acr" | "amr" | "secondFactor">;

export interface Session extends Authentication {
  id: string;
  userId: string;
  userEpoch: number;
  steppedUpAt: Date | null;
  lastSeenAt: Date;
  maxExpiresAt: Date;
  email: string | null;
  phone: string | null;
  locale: string | null;
  name: string | null;
  username: string | null;
  role: string;
  /** The user's role or one of their groups requires a second factor. */
  isMandated: boolean;
}

/** What a browser's cookies hold. */
export interface Browser {
  /** Of the account in use. */
  sessionToken: string | undefined;
  otherSessionTokens: string[];
  /** Usually one. Tabs that open at the same moment in a new browser each get their own. */
  tokens: string[];
  /** Random, and new whenever someone signs in or out. The check-session frame compares by it. */
  state?: string | undefined;
}

export type BoundBrowser = Browser & { tokens: [string, ...string[]] };

/** Gives a browser that has no token its first, by which attempts and links know it. */
export function withToken(browser: Browser): BoundBrowser {
  const [token = randomToken(), ...others] = browser.tokens;
  return { ...browser, tokens: [token, ...others] };
}

/** Also after a logout. With a fixed value, any site could test whether its visitor is signed in. */
export function withNewState<Given extends Browser>(browser: Given): Given {
  return { ...browser, state: randomToken() };
}

export function isSameBrowser(browser: Browser, browserDigest: string | undefined): boolean {
  return browser.tokens.some((token) => digest(token) === browserDigest);
}

// SQL conditions on a user `u` and a session `s`, with the time in $1.
export const USER_IS_ACTIVE = `u."isActive" AND u."deletedAt" IS NULL
  AND (u."bannedAt" IS NULL OR coalesce(u."bannedUntil" <= $1, false))`;
export const GROUPS_OF_USER = `group_members m JOIN groups p ON p.id = m."groupId" WHERE m."userId" = u.id`;
export const USER_IS_MANDATED = `(EXISTS (SELECT FROM ${GROUPS_OF_USER} AND p."requireMfa")
  OR EXISTS (SELECT FROM roles o WHERE o."tenantId" = u."tenantId" AND o.key = u.role AND o."requireMfa"))`;
export const SESSION_IS_OPEN = `s."endedAt" IS NULL AND s."expiresAt" > $1`;

const selectSession = batchedRead<Session>(
  "select-sessions",
  { tenantId: "uuid", digest: "text" },
  `SELECT s.id, s."userId", s."userEpoch", s."authTime", s."authMethod", s.acr, s.amr, s."secondFactor",
          s."steppedUpAt", s."lastSeenAt", s."maxExpiresAt", u.email, u.phone, u.locale, u.name, u.role, u.username,
          ${USER_IS_MANDATED} AS "isMandated"
   FROM sessions s JOIN users u ON u.id = s."userId"
   WHERE s."tokenDigest" = t.digest AND s."tenantId" = t."tenantId"
     AND ${SESSION_IS_OPEN} AND ${USER_IS_ACTIVE} AND u.epoch = s."userEpoch"`,
);

export function sessionOfToken(tenant: Tenant, token: string): Promise<Session | undefined> {
  return selectSession({ tenantId: tenant.id, digest: digest(token) });
}

/** Looks without extending the session. */
export async function peekSession(tenant: Tenant, browser: Browser): Promise<Session | undefined> {
  return browser.sessionToken ? sessionOfToken(tenant, browser.sessionToken) : undefined;
}

export async function currentSession(tenant: Tenant, browser: Browser): Promise<Session | undefined> {
  const session = await peekSession(tenant, browser);
  if (session) await slideSession(tenant, session);
  return session;
}

const updateLastSeen = batchedWrite(
  "slide-sessions",
  { tenantId: "uuid", id: "uuid", expiresAt: "timestamptz" },
  `UPDATE sessions s SET "lastSeenAt" = $1, "expiresAt" = t."expiresAt",
     "earliestExpiry" = least(s."earliestExpiry", t."expiresAt") FROM t
   WHERE s.id = ANY (ARRAY(SELECT id FROM t)) AND s.id = t.id AND s."tenantId" = t."tenantId" AND ${SESSION_IS_OPEN}`,
);

/** Extends an open session. It writes at most once a minute, or more often for very short sessions. */
export async function slideSession(
  tenant: Tenant,
  session: Pick<Session, "id" | "lastSeenAt" | "maxExpiresAt">,
): Promise<void> {
  const time = now();
  const { sessionIdleTtl } = tenant.settings;
  if (addSeconds(session.lastSeenAt, Math.min(MINUTE, sessionIdleTtl / 10)) > time) return;
  const expiresAt = earliest(addSeconds(time, sessionIdleTtl), session.maxExpiresAt);
  await updateLastSeen({ tenantId: tenant.id, id: session.id, expiresAt });
}

const selectKnownBrowser = batchedRead<{ browserDigest: string }>(
  "select-known-browsers",
  { tenantId: "uuid", userId: "uuid", userEpoch: "int", digests: "text[]" },
  `SELECT "browserDigest" FROM sessions s WHERE s."tenantId" = t."tenantId" AND s."userId" = t."userId"
     AND s."userEpoch" = t."userEpoch" AND s."browserDigest" = ANY (t.digests)`,
);

/**
 * The digest of this browser's token, if the user has signed in with it since their password last changed.
 * It asks the database even when there is no such user, so that the time taken tells nothing.
 */
export async function knownBrowser(
  tenant: Tenant,
  user: { id: string; epoch: number } | null,
  browser: Browser,
) {
  if (browser.tokens.length === 0) return undefined;
  const session = await selectKnownBrowser({
    tenantId: tenant.id,
    userId: user?.id ?? randomUUID(),
    userEpoch: user?.epoch ?? 0,
    digests: browser.tokens.map(digest),
  });
  return session?.browserDigest;
}
