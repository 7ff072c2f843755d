import { stateCookieName } from "@/lib/http/cookies";
import { visitOf } from "@/lib/http/visit";
import { CHECK_SESSION_SCRIPT } from "@/lib/oauth/logout/session-state";
import { DAY } from "@/lib/platform/clock";

/** The same for every visitor: the script reads the cookie in the browser. */
export async function GET(request: Request): Promise<Response> {
  const { tenant } = await visitOf(request);
  const page = `<!doctype html><html lang="en" data-cookie="${stateCookieName(tenant)}"><title>Session check</title><script>${CHECK_SESSION_SCRIPT}</script></html>`;
  return new Response(page, {
    headers: { "content-type": "text/html; charset=utf-8", "cache-control": `public, max-age=${DAY}` },
  });
}
