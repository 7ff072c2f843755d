import { z } from "zod";
import { epochSeconds, now } from "@/lib/platform/clock";
import { identifierFor } from "@/lib/tenants/pairwise";
import type { ClientCall } from "../client-auth/authenticate";
import { invalidClient } from "../errors";
import { parseParameters } from "../parameters";
import { denyAccessToken, isLive } from "./access-store";
import { readAccessToken } from "./access-token";
import { revokeGrant } from "./grant-store";
import { findRefreshToken, looksLikeRefreshToken } from "./refresh-store";

// The two kinds of token differ in form, so `token_type_hint` is not needed.
const TokenParameter = z.object({ token: z.string() });

const INACTIVE = { active: false };

/** RFC 7662. A client sees its own tokens only. */
export async function introspect({ visit: { tenant }, client, params }: ClientCall) {
  if (client.clientType === "public") throw invalidClient("public_client");
  const { token } = parseParameters(TokenParameter, params);

  if (looksLikeRefreshToken(token)) {
    const found = await findRefreshToken(tenant, client, token);
    if (!found?.isLive || found.rotatedAt || found.expiresAt <= now()) return INACTIVE;
    return {
      active: true,
      token_type: "refresh_token",
      iss: tenant.issuer,
      sub: identifierFor(tenant, client, found.userId),
      client_id: client.id,
      scope: found.scopes.join(" ") || undefined,
      iat: epochSeconds(found.createdAt),
      exp: epochSeconds(found.expiresAt),
    };
  }

  const claims = await readAccessToken(tenant, token);
  if (claims?.client_id !== client.id || !(await isLive(tenant, claims))) return INACTIVE;
  return Object.assign(claims, { active: true, token_type: "Bearer", gid: undefined });
}

/** RFC 7009. A refresh token takes its whole grant with it. The answer never says whether a token existed. */
export async function revoke({ visit, client, params }: ClientCall) {
  const { token } = parseParameters(TokenParameter, params);
  if (looksLikeRefreshToken(token)) {
    const found = await findRefreshToken(visit.tenant, client, token);
    if (found) await revokeGrant(visit, client, found, "token.revoked");
  } else {
    const claims = await readAccessToken(visit.tenant, token);
    if (claims?.client_id === client.id) await denyAccessToken(visit, claims);
  }
  return { ok: true };
}
