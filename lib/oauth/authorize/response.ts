import { noteRefusal } from "@/lib/clients/failures";
import type { Browser } from "@/lib/sessions/session";
import type { Visit } from "@/lib/tenants/tenant";
import type { OAuthError } from "../errors";
import { sessionState } from "../logout/session-state";
import type { Parameters } from "../parameters";
import type { ReturnAddress } from "./request";

/** What the browser carries back to the client. */
export interface AuthorizationResponse {
  address: ReturnAddress;
  params: Parameters;
}

/** `iss` tells a client that uses several providers which one answered (RFC 9207). */
export function authorizationResponse(
  visit: Visit,
  browser: Browser,
  address: ReturnAddress,
  params: Parameters,
) {
  const common = {
    state: address.state,
    iss: visit.tenant.issuer,
    session_state: sessionState(address, browser),
  };
  return { address, params: { ...params, ...common } };
}

export function authorizationError(
  visit: Visit,
  browser: Browser,
  address: ReturnAddress,
  error: OAuthError,
): AuthorizationResponse {
  const { code, reason } = error;
  noteRefusal(visit, address.clientId, { code, reason, description: error.message });
  return authorizationResponse(visit, browser, address, { error: code, error_description: error.message });
}
