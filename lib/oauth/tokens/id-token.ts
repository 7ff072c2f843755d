import { hash } from "node:crypto";
import { decodeJwt } from "jose";
import type { Client } from "@/lib/clients/client";
import { epochSeconds } from "@/lib/platform/clock";
import { identifierFor } from "@/lib/tenants/pairwise";
import type { Tenant } from "@/lib/tenants/tenant";
import { signerOf, signJwt } from "../keys/jwt";
import { type AccessClaims, profileClaims, signInClaims } from "./claims";
import type { PersonGrant } from "./grant-store";

interface IdTokenContent {
  grant: PersonGrant;
  scopes: string[];
  access: AccessClaims | undefined;
  accessToken: string;
  nonce: string | undefined;
}

export function signIdToken(tenant: Tenant, client: Client, content: IdTokenContent) {
  return signJwt(tenant, client.idTokenAlg, "JWT", idTokenClaims(tenant, client, content));
}

export function idTokenClaims(
  tenant: Tenant,
  client: Client,
  { grant, scopes, access, accessToken, nonce }: IdTokenContent,
) {
  const iat = epochSeconds();
  return {
    iss: tenant.issuer,
    sub: identifierFor(tenant, client, grant.userId),
    aud: client.id,
    iat,
    exp: iat + tenant.settings.idTokenTtl,
    nonce,
    // OpenID Connect Core §3.1.3.6: the left half of the hash. Both algorithms use SHA-256.
    at_hash: hash("sha256", accessToken, "buffer").subarray(0, 16).toString("base64url"),
    sid: identifierFor(tenant, client, grant.sessionId),
    auth_time: epochSeconds(grant.authTime),
    acr: grant.acr,
    amr: grant.amr,
    ...signInClaims(grant),
    ...(client.profileInIdToken ? profileClaims(grant, scopes) : {}),
    ...access,
  };
}

export interface IdTokenHint {
  aud: string;
  sub: string;
  sid: string;
}

/** A hint is usually long expired, and counts all the same (RP-Initiated Logout §2). */
export async function readIdTokenHint(tenant: Tenant, token: string): Promise<IdTokenHint | undefined> {
  if (!(await signerOf(tenant, "JWT", token))) return undefined;
  const claims = decodeJwt<IdTokenHint>(token);
  return claims.iss === tenant.issuer ? claims : undefined;
}
