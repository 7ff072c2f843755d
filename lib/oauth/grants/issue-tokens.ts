import type { ClientCall } from "../client-auth/authenticate";
import { invalidRequest, OAuthError } from "../errors";
import { parseParameters } from "../parameters";
import { accessTokenClaims, accessTokenTtl, signAccessToken } from "../tokens/access-token";
import { accessClaims } from "../tokens/claims";
import { signIdToken } from "../tokens/id-token";
import { authorizationCode } from "./authorization-code";
import { clientCredentials } from "./client-credentials";
import type { GrantType } from "./grant-type";
import { refreshToken } from "./refresh-token";

const GRANT_TYPES: GrantType[] = [authorizationCode, refreshToken, clientCredentials];

function grantTypeFor({ client, params }: ClientCall): GrantType {
  if (!params.grant_type) throw invalidRequest("The parameter grant_type is required.", "parameter_missing");
  const grantType = GRANT_TYPES.find(({ type }) => type === params.grant_type);
  if (!grantType) {
    throw new OAuthError("unsupported_grant_type", "This grant_type is not supported.", "grant_type_unknown");
  }
  if (!client.grantTypes.includes(grantType.type)) {
    throw new OAuthError(
      "unauthorized_client",
      `This client may not use ${grantType.type}.`,
      "grant_not_allowed",
    );
  }
  return grantType;
}

/** The phases that every grant type shares (RFC 6749 §5.1). */
export async function issueTokens(call: ClientCall) {
  const { visit, client } = call;
  const grantType = grantTypeFor(call);
  const params = parseParameters(grantType.params, call.params);
  const { scopes, grant, refreshToken, nonce } = await grantType.redeem({ visit, client, params });

  const access = grant && (await accessClaims(grant.userId, scopes));
  const claims = Object.assign(accessTokenClaims(visit.tenant, client, scopes, grant), access);
  const accessToken = await signAccessToken(visit.tenant, client, claims);
  const idToken =
    grant && scopes.includes("openid")
      ? await signIdToken(visit.tenant, client, { grant, scopes, access, accessToken, nonce })
      : undefined;
  return {
    access_token: accessToken,
    token_type: "Bearer",
    expires_in: accessTokenTtl(visit.tenant, client),
    scope: scopes.join(" ") || undefined,
    refresh_token: refreshToken,
    id_token: idToken,
  };
}
