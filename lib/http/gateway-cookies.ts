// The gateway's cookies, which are set on the app's host through its proxy.
import { parseCookie, stringifySetCookie } from "cookie";
import type { GatewayApp } from "@/lib/gateway/ticket";

type Purpose = "ticket" | "csrf" | "login";

/** With the slug, because browsers share cookies between ports. `__Host-` keeps a sibling domain from setting one. */
function nameOf(slug: string, purpose: Purpose, secure: boolean): string {
  return `${secure ? "__Host-" : ""}portico_${purpose}_${slug}`;
}

function isSecure({ origin }: GatewayApp): boolean {
  return origin.startsWith("https:");
}

function cookie(slug: string, purpose: Purpose, secure: boolean, value: string, maxAge: number): string {
  // The app's own scripts read the CSRF cookie, to send it back in a header.
  return stringifySetCookie({
    name: nameOf(slug, purpose, secure),
    value,
    maxAge,
    path: "/",
    httpOnly: purpose !== "csrf",
    sameSite: "lax",
    secure,
  });
}

export function readGatewayCookie(request: Request, app: GatewayApp, purpose: Purpose): string | undefined {
  return parseCookie(request.headers.get("cookie") ?? "")[nameOf(app.client.slug, purpose, isSecure(app))];
}

export function setGatewayCookie(
  response: Response,
  app: GatewayApp,
  purpose: Purpose,
  value: string,
  maxAge: number,
): void {
  response.headers.append("set-cookie", cookie(app.client.slug, purpose, isSecure(app), value, maxAge));
}

/** For a client that has gone, the scheme is unknown, so both spellings go. */
export function clearTicketCookies(response: Response, slug: string, app: GatewayApp | undefined): Response {
  for (const secure of app ? [isSecure(app)] : [true, false]) {
    for (const purpose of ["ticket", "csrf"] as const)
      response.headers.append("set-cookie", cookie(slug, purpose, secure, "", 0));
  }
  return response;
}
