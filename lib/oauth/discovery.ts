import { GRANT_TYPES, SIGNING_ALGORITHMS } from "@/lib/clients/schema";
import { LOCALES } from "@/lib/i18n/messages";
import { ACR_VALUES } from "@/lib/sessions/assurance";
import type { Tenant } from "@/lib/tenants/tenant";
import { PROMPTS, RESPONSE_MODES } from "./authorize/request";
import { ASSERTION_ALGORITHMS } from "./client-auth/assertion";
import { PATHS } from "./paths";
import { ACCESS_SCOPES, ADMIN_SCOPE, IDENTITY_SCOPES } from "./scopes";
import { SUPPORTED_CLAIMS } from "./tokens/claims";

const CONFIDENTIAL_METHODS = ["client_secret_basic", "client_secret_post", "private_key_jwt"];

/** One document serves OpenID Connect Discovery and RFC 8414. */
export function discoveryDocument({ issuer }: Tenant) {
  return {
    issuer,
    authorization_endpoint: issuer + PATHS.authorize,
    token_endpoint: issuer + PATHS.token,
    userinfo_endpoint: issuer + PATHS.userinfo,
    jwks_uri: issuer + PATHS.jwks,
    introspection_endpoint: issuer + PATHS.introspect,
    revocation_endpoint: issuer + PATHS.revoke,
    end_session_endpoint: issuer + PATHS.endSession,
    check_session_iframe: issuer + PATHS.checkSession,
    backchannel_logout_supported: true,
    backchannel_logout_session_supported: true,
    frontchannel_logout_supported: true,
    frontchannel_logout_session_supported: true,
    scopes_supported: [...IDENTITY_SCOPES, ...ACCESS_SCOPES, ADMIN_SCOPE],
    claims_supported: SUPPORTED_CLAIMS,
    response_types_supported: ["code"],
    response_modes_supported: RESPONSE_MODES,
    grant_types_supported: GRANT_TYPES,
    subject_types_supported: ["public", "pairwise"],
    acr_values_supported: ACR_VALUES,
    prompt_values_supported: PROMPTS,
    ui_locales_supported: LOCALES,
    code_challenge_methods_supported: ["S256"],
    id_token_signing_alg_values_supported: SIGNING_ALGORITHMS,
    token_endpoint_auth_methods_supported: [...CONFIDENTIAL_METHODS, "none"],
    token_endpoint_auth_signing_alg_values_supported: ASSERTION_ALGORITHMS,
    introspection_endpoint_auth_methods_supported: CONFIDENTIAL_METHODS,
    introspection_endpoint_auth_signing_alg_values_supported: ASSERTION_ALGORITHMS,
    revocation_endpoint_auth_methods_supported: [...CONFIDENTIAL_METHODS, "none"],
    revocation_endpoint_auth_signing_alg_values_supported: ASSERTION_ALGORITHMS,
    authorization_response_iss_parameter_supported: true,
    claims_parameter_supported: false,
    request_parameter_supported: false,
    // Left out, this one would default to true.
    request_uri_parameter_supported: false,
  };
}
