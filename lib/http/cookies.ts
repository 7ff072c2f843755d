import { parseCookie, stringifySetCookie } from "cookie";
import { DAY } from "@/lib/platform/clock";
import { isOnLoopback } from "@/lib/platform/config";
import { digest } from "@/lib/platform/crypto";
import { MAX_ACCOUNTS } from "@/lib/sessions/accounts";
import type { Browser } from "@/lib/sessions/session";
import type { Tenant } from "@/lib/tenants/tenant";

const BROWSER_COOKIE_AGE = 400 * DAY;
const MAX_BROWSER_TOKENS = 20;
const TOKEN_FORMAT = /^[\w-]{43}$/;

export function isHttps(tenant: Tenant): boolean {
  return tenant.issuer.startsWith("https:");
}

/** Browsers share cookies between ports, so on loopback each install has names of its own. */
export function cookieName(tenant: Tenant, purpose: string): string {
  const install = isOnLoopback(tenant.issuer) ? `${tenant.id.slice(0, 8)}_` : "";
  return `${isHttps(tenant) ? "__Host-" : ""}portico_${install}${purpose}`;
}

export function readBrowser(tenant: Tenant, headers: Pick<Headers, "get">): Browser {
  const cookies = parseCookie(headers.get("cookie") ?? "");
  const prefix = cookieName(tenant, "browser_");
  const tokens = Object.entries(cookies).flatMap(([name, value = ""]) =>
    name.startsWith(prefix) && TOKEN_FORMAT.test(value) ? [value] : [],
  );
  return {
    sessionToken: cookies[cookieName(tenant, "session")],
    otherSessionTokens: (cookies[cookieName(tenant, "accounts")] ?? "")
      .split(".")
      .filter((token) => TOKEN_FORMAT.test(token))
      .slice(0, MAX_ACCOUNTS),
    tokens: tokens.slice(0, MAX_BROWSER_TOKENS),
    state: TOKEN_FORMAT.exec(cookies[stateCookieName(tenant)] ?? "")?.[0],
  };
}

function setCookie(tenant: Tenant, purpose: string, value: string, maxAge: number): string {
  const name = cookieName(tenant, purpose);
  return stringifySetCookie({
    name,
    value,
    maxAge,
    path: "/",
    httpOnly: true,
    sameSite: "lax",
    secure: isHttps(tenant),
  });
}

export function stateCookieName(tenant: Tenant): string {
  return cookieName(tenant, "state");
}

/**
 * The check-session frame reads this one by script, inside another site. It stays after a logout, so that the frame
 * can tell a logout from a browser that hides it. Browsers take SameSite=None only with Secure, as loopback can have.
 */
function stateCookie(tenant: Tenant, value: string): string {
  const secure = isHttps(tenant) || isOnLoopback(tenant.issuer);
  return stringifySetCookie({
    name: stateCookieName(tenant),
    value,
    maxAge: BROWSER_COOKIE_AGE,
    path: "/",
    sameSite: secure ? "none" : "lax",
    secure,
  });
}

/** Adds the cookies that turn `before` into `after`. */
export function withCookies(response: Response, tenant: Tenant, before: Browser, after: Browser): Response {
  const values = ({ sessionToken = "", otherSessionTokens }: Browser) => ({
    session: sessionToken,
    accounts: otherSessionTokens.join("."),
  });
  for (const purpose of ["session", "accounts"] as const) {
    const value = values(after)[purpose];
    if (value === values(before)[purpose]) continue;
    response.headers.append(
      "set-cookie",
      setCookie(tenant, purpose, value, value ? tenant.settings.sessionMaxTtl : 0),
    );
  }
  for (const token of after.tokens.filter((token) => !before.tokens.includes(token))) {
    // Named after its value, so that two tabs which each get one at the same moment both keep theirs.
    const purpose = `browser_${digest(token).slice(0, 6)}`;
    response.headers.append("set-cookie", setCookie(tenant, purpose, token, BROWSER_COOKIE_AGE));
  }
  if (after.state && after.state !== before.state)
    response.headers.append("set-cookie", stateCookie(tenant, after.state));
  return response;
}
