import { noteRefusal } from "@/lib/clients/failures";
import type { Visit } from "@/lib/tenants/tenant";
import type { OAuthError } from "../errors";
import type { Parameters } from "../parameters";
import type { ReturnAddress } from "./request";

/** What the browser carries back to the client. */
export interface AuthorizationResponse {
  address: ReturnAddress;
  params: Parameters;
}

/** `iss` tells a client that uses several providers which one answered (RFC 9207). */
export function authorizationResponse(visit: Visit, address: ReturnAddress, params: Parameters) {
  return { address, params: { ...params, state: address.state, iss: visit.tenant.issuer } };
}

export function authorizationError(
  visit: Visit,
  address: ReturnAddress,
  error: OAuthError,
): AuthorizationResponse {
  const { code, reason } = error;
  noteRefusal(visit, address.clientId, { code, reason, description: error.message });
  return authorizationResponse(visit, address, { error: code, error_description: error.message });
}
