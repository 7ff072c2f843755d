import { by } from "@/lib/audit/audit";
import { digest } from "@/lib/platform/crypto";
import { db, transaction } from "@/lib/platform/database";
import type { Tenant, Visit } from "@/lib/tenants/tenant";
import { withoutAccount } from "./accounts";
import { type AppSession, appsOfSessions } from "./apps";
import { endSessions } from "./end";
import { type Browser, sessionOfToken, withNewState } from "./session";

export interface LoggedOut {
  /** The cookies as they should now be. */
  browser: Browser;
  /** Where the ended sessions were signed in. */
  apps: AppSession[];
  /** The session that was in use, or was asked for. */
  sessionId?: string | undefined;
}

/** Ends one of the browser's sessions, by default the one in use. */
export async function logOut(
  visit: Visit,
  browser: Browser,
  token = browser.sessionToken,
): Promise<LoggedOut> {
  const session = token ? await sessionOfToken(visit.tenant, token) : undefined;
  const ended =
    session &&
    (await transaction((tx) =>
      endSessions(tx, by(visit, "user", session.userId), { id: session.id }, "logout"),
    ));
  return { browser: withoutAccount(browser, token), apps: ended?.apps ?? [], sessionId: session?.id };
}

export async function logOutEveryone(visit: Visit, browser: Browser): Promise<LoggedOut> {
  const apps = [];
  let last: LoggedOut | undefined;
  for (const token of [...browser.otherSessionTokens, browser.sessionToken]) {
    last = await logOut(visit, browser, token);
    apps.push(...last.apps);
  }
  const signedOut = { ...withNewState(browser), sessionToken: undefined, otherSessionTokens: [] };
  return { browser: signedOut, apps, sessionId: last?.sessionId };
}

/**
 * For a browser whose session has expired or was ended elsewhere. The apps that only hear through the browser are
 * still signed in, so a logout must reach them all the same.
 */
export async function leaveEndedSession(
  tenant: Tenant,
  browser: Browser,
  isMeant: (sessionId: string) => boolean,
): Promise<LoggedOut> {
  const where = browser.sessionToken && { tenantId: tenant.id, tokenDigest: digest(browser.sessionToken) };
  const session = where && (await db().session.findFirst({ where, select: { id: true } }));
  if (!session || !isMeant(session.id)) return { browser, apps: [] };
  return {
    browser: withoutAccount(browser),
    apps: await appsOfSessions([session.id]),
    sessionId: session.id,
  };
}
