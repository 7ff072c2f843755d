import { findActiveClient } from "@/lib/clients/client";
import { isGatewayPage } from "@/lib/clients/gateway";
import { appendQuery, isRegisteredUri, nearMiss } from "@/lib/clients/uris";
import { DAY } from "@/lib/platform/clock";
import { defineSealedParameter } from "@/lib/platform/sealed-parameter";
import { byWayOfProvider } from "@/lib/providers/upstream-logout";
import { accountsOf } from "@/lib/sessions/accounts";
import { leaveEndedSession, type LoggedOut, logOut, logOutEveryone } from "@/lib/sessions/logout";
import type { Browser } from "@/lib/sessions/session";
import { identifierFor } from "@/lib/tenants/pairwise";
import { type Tenant, tenantUrl, type Visit } from "@/lib/tenants/tenant";
import { MAX_STATE_LENGTH } from "../authorize/request";
import { MismatchError } from "../errors";
import { collectParameters, type Parameters } from "../parameters";
import { readIdTokenHint } from "../tokens/id-token";
import { logoutFrames } from "./front-channel";

export const LOGOUT_PARAMETERS = [
  "id_token_hint",
  "client_id",
  "post_logout_redirect_uri",
  "state",
  "ui_locales",
];

/** A checked request, on its way through the confirmation page. */
interface LogoutRequest {
  clientId?: string;
  /** A registered address, with `state` already added. */
  returnTo?: string;
  uiLocales?: string;
}

export const pendingLogout = defineSealedParameter<LogoutRequest>("logout", 3 * DAY);

async function identifyClient(tenant: Tenant, params: Parameters) {
  const hint = params.id_token_hint ? await readIdTokenHint(tenant, params.id_token_hint) : undefined;
  if (params.id_token_hint && !hint) throw new MismatchError("logout_hint_invalid");
  if (hint && params.client_id && params.client_id !== hint.aud) {
    throw new MismatchError("logout_client_differs", { client_id: params.client_id });
  }
  const clientId = hint?.aud ?? params.client_id;
  const client = clientId ? await findActiveClient(tenant, clientId) : undefined;
  if (clientId && !client) throw new MismatchError("client_unknown", { client_id: clientId });
  return { client, hint };
}

/** OpenID Connect RP-Initiated Logout. Says where the browser goes next, and with which cookies. */
export async function requestLogout(visit: Visit, browser: Browser, form: URLSearchParams) {
  const { tenant } = visit;
  const { params, repeated } = collectParameters(form);
  const ambiguous = repeated.find((name) => LOGOUT_PARAMETERS.includes(name));
  if (ambiguous) throw new MismatchError("parameter_repeated", { parameter: ambiguous });
  const { client, hint } = await identifyClient(tenant, params);
  const { post_logout_redirect_uri: uri, state } = params;
  const received = { client_id: client?.id, post_logout_redirect_uri: uri };
  if (uri && !client) throw new MismatchError("logout_client_missing", received);
  if (uri && client && !isRegisteredUri(client.postLogoutRedirectUris, uri) && !isGatewayPage(client, uri)) {
    throw new MismatchError(
      "logout_uri_unregistered",
      received,
      nearMiss(client.postLogoutRedirectUris, uri),
    );
  }
  if (state && state.length > MAX_STATE_LENGTH) throw new MismatchError("logout_state_too_long");

  const request = {
    clientId: client?.id,
    returnTo: uri && appendQuery(uri, { state }),
    uiLocales: params.ui_locales?.slice(0, 100),
  };
  const accounts = await accountsOf(tenant, browser);
  const isHinted = (id: string) => !!client && hint?.sid === identifierFor(tenant, client, id);
  const hinted = accounts.find(({ session }) => isHinted(session.id));
  // §2: without proof that the app belongs to one of this browser's sessions, any page could sign people out.
  if (!hinted && accounts.some(({ token }) => token === browser.sessionToken)) {
    return { destination: logoutPageUrl(tenant, request), browser };
  }
  return onwards(
    visit,
    request,
    hinted ? await logOut(visit, browser, hinted.token) : await leaveEndedSession(tenant, browser, isHinted),
  );
}

/** The person pressed a button: for the account in use, or for `everyone` in this browser. */
export async function confirmLogout(
  visit: Visit,
  browser: Browser,
  sealed: string | undefined,
  everyone: boolean,
) {
  const request = pendingLogout.open(visit.tenant.id, sealed) ?? {};
  return onwards(visit, request, await (everyone ? logOutEveryone(visit, browser) : logOut(visit, browser)));
}

/** By way of the apps that want to be told through the browser, and then of the session's provider. */
async function onwards(visit: Visit, request: LogoutRequest, { browser, apps, sessionId }: LoggedOut) {
  const { tenant } = visit;
  const next = await byWayOfProvider(visit, sessionId, request.returnTo ?? logoutPageUrl(tenant, request));
  const frames = logoutFrames(tenant, apps);
  return { browser, destination: frames.length > 0 ? { frames, next, uiLocales: request.uiLocales } : next };
}

function logoutPageUrl(tenant: Tenant, request: LogoutRequest): string {
  const isBare = !request.clientId && !request.uiLocales;
  return tenantUrl(tenant, "/logout", {
    request: isBare ? undefined : pendingLogout.seal(tenant.id, request),
  });
}
