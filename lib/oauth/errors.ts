import type { UriPart } from "@/lib/clients/uris";
import { hasKind } from "@/lib/platform/errors";

/** An error of RFC 6749 and its relatives. The client gets `code` and the message; only the log gets `reason`. */
export class OAuthError extends Error {
  readonly kind = "oauth";
  /** Whom a request claimed to be from, when it failed to prove that. */
  clientId?: string;
  /** Whose token the request was about, which client had it and which APIs it was wanted for, once that is known. */
  about?: { userId: string; clientId: string; audiences: string[] };

  constructor(
    readonly code: string,
    description: string,
    readonly reason: string,
    readonly status = 400,
  ) {
    // RFC 6749 §5.2 allows printable ASCII only, without quotes and backslashes.
    super(description.replace(/[^\x20\x21\x23-\x5b\x5d-\x7e]/g, "?").slice(0, 300));
  }
}

export function isOAuthError(error: unknown): error is OAuthError {
  return hasKind(error, "oauth");
}

export function invalidRequest(description: string, reason: string): OAuthError {
  return new OAuthError("invalid_request", description, reason);
}

export function invalidClient(reason: string): OAuthError {
  return new OAuthError("invalid_client", "Client authentication failed.", reason, 401);
}

export function invalidGrant(description: string, reason: string): OAuthError {
  return new OAuthError("invalid_grant", description, reason);
}

export function invalidToken(reason: string): OAuthError {
  return new OAuthError("invalid_token", "The access token is invalid, expired or revoked.", reason, 401);
}

export function invalidScope(scope: string): OAuthError {
  return new OAuthError("invalid_scope", `The scope ${scope} is not allowed here.`, "scope_not_allowed");
}

export type MismatchReason =
  | "client_id_missing"
  | "client_unknown"
  | "redirect_uri_missing"
  | "redirect_uri_unregistered"
  | "parameter_repeated"
  | "logout_hint_invalid"
  | "logout_client_differs"
  | "logout_client_missing"
  | "logout_uri_unregistered"
  | "logout_state_too_long";

/**
 * A browser request whose return address cannot be trusted, so it ends on a page and never in a redirect
 * (RFC 6749 §4.1.2.1). `received` shows the integrator the parameters at fault.
 */
export class MismatchError extends Error {
  readonly kind = "mismatch";

  constructor(
    readonly reason: MismatchReason,
    readonly received: Record<string, string | undefined> = {},
    readonly differsBy?: UriPart,
  ) {
    super(reason);
  }
}

export function isMismatchError(error: unknown): error is MismatchError {
  return hasKind(error, "mismatch");
}
