// A browser can hold the sessions of several people. One of them is in use.
import type { Tenant } from "@/lib/tenants/tenant";
import { type Browser, type Session, sessionOfToken, withNewState } from "./session";

export const MAX_ACCOUNTS = 5;

export interface Account {
  token: string;
  session: Session;
}

/** The browser's open sessions, the one last used first. */
export async function accountsOf(tenant: Tenant, browser: Browser): Promise<Account[]> {
  const tokens = new Set([browser.sessionToken ?? [], browser.otherSessionTokens].flat());
  const found = await Promise.all(
    [...tokens].map(async (token) => ({ token, session: await sessionOfToken(tenant, token) })),
  );
  return found.filter((account): account is Account => account.session !== undefined);
}

export function withAccountInUse(browser: Browser, token: string, accounts: Account[]): Browser {
  const others = accounts.map((account) => account.token).filter((other) => other !== token);
  return { ...browser, sessionToken: token, otherSessionTokens: others };
}

/** No other account takes its place, or an app would sign in as that person straight after its logout. */
export function withoutAccount(browser: Browser, token = browser.sessionToken): Browser {
  if (!token) return browser;
  return {
    ...withNewState(browser),
    sessionToken: browser.sessionToken === token ? undefined : browser.sessionToken,
    otherSessionTokens: browser.otherSessionTokens.filter((other) => other !== token),
  };
}
