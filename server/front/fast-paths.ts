import * as loginContinue from "@/app/(hosted)/login/continue/route";
import * as loginSubmit from "@/app/(hosted)/login/submit/route";
import * as jwksAlias from "@/app/.well-known/jwks.json/route";
import * as oauthMetadata from "@/app/.well-known/oauth-authorization-server/route";
import * as discovery from "@/app/.well-known/openid-configuration/route";
import * as signIn from "@/app/api/auth/sign-in/email/route";
import * as gatewayVerify from "@/app/api/gateway/verify/route";
import * as health from "@/app/api/health/route";
import * as authorize from "@/app/api/oidc/authorize/route";
import * as jwks from "@/app/api/oidc/jwks/route";
import * as introspect from "@/app/api/oidc/token/introspect/route";
import * as revoke from "@/app/api/oidc/token/revoke/route";
import * as par from "@/app/api/oidc/par/route";
import * as token from "@/app/api/oidc/token/route";
import * as userinfo from "@/app/api/oidc/userinfo/route";
import { PATHS } from "@/lib/oauth/paths";

export type RouteHandler = (
  request: Request,
  context: { params: Promise<object> },
) => Response | Promise<Response>;

export const HEALTH_PATH = "/api/health";

/** The busy routes. These are the very modules that Next.js would run, without its overhead. */
const ROUTES = new Map<string, Partial<Record<string, RouteHandler>>>([
  [PATHS.discovery, discovery],
  ["/.well-known/oauth-authorization-server", oauthMetadata],
  ["/.well-known/jwks.json", jwksAlias],
  [PATHS.jwks, jwks],
  [PATHS.authorize, authorize],
  [PATHS.token, token],
  [PATHS.par, par],
  [PATHS.introspect, introspect],
  [PATHS.revoke, revoke],
  [PATHS.userinfo, userinfo],
  ["/api/auth/sign-in/email", signIn],
  ["/login/submit", loginSubmit],
  ["/login/continue", loginContinue],
  ["/api/gateway/verify", gatewayVerify],
  [HEALTH_PATH, health],
]);

export function fastHandler(method: string, path: string): RouteHandler | undefined {
  return ROUTES.get(path)?.[method];
}
