import { audit, by } from "@/lib/audit/audit";
import { now } from "@/lib/platform/clock";
import { prepared, transaction } from "@/lib/platform/database";
import type { Tenant, Visit } from "@/lib/tenants/tenant";
import { type AccessTokenClaims, SERVICE } from "./access-token";
import {
  CLIENT_IS_ACTIVE,
  GRANT_COLUMNS,
  GRANT_IS_LIVE,
  GRANT_TABLES,
  type PersonGrant,
} from "./grant-store";

const LIVE_GRANT = `FROM ${GRANT_TABLES}
  WHERE g.id = $3 AND g."tenantId" = $2 AND ${GRANT_IS_LIVE}
    AND NOT EXISTS (SELECT FROM denied_tokens WHERE "tenantId" = $2 AND jti = $4)`;

const selectGrant = prepared<PersonGrant>("select-live-grant", `SELECT ${GRANT_COLUMNS} ${LIVE_GRANT}`);
const selectGrantId = prepared("select-live-grant-id", `SELECT g.id ${LIVE_GRANT}`);

const selectService = prepared<{ role: string | null; allowedScopes: string[] }>(
  "select-live-service",
  `SELECT c.role, c."allowedScopes" FROM clients c
   WHERE c."rowId" = $2 AND c."tenantId" = $1 AND ${CLIENT_IS_ACTIVE}
     AND NOT EXISTS (SELECT FROM denied_tokens WHERE "tenantId" = $1 AND jti = $3)`,
);

/** The grant behind a person's token, unless the token has been ended in any way. */
export async function liveGrantOf(tenant: Tenant, { auth_method, gid, jti }: AccessTokenClaims) {
  return auth_method === SERVICE ? undefined : selectGrant(now(), tenant.id, gid, jti);
}

/** What the client behind a service token may do now, unless the token has been ended in any way. */
export async function liveServiceOf(tenant: Tenant, { auth_method, gid, jti }: AccessTokenClaims) {
  return auth_method === SERVICE ? selectService(tenant.id, gid, jti) : undefined;
}

export async function isLive(tenant: Tenant, claims: AccessTokenClaims): Promise<boolean> {
  const found =
    claims.auth_method === SERVICE
      ? await liveServiceOf(tenant, claims)
      : await selectGrantId(now(), tenant.id, claims.gid, claims.jti);
  return found !== undefined;
}

export function denyAccessToken(
  visit: Visit,
  { jti, exp, gid, client_id }: AccessTokenClaims,
): Promise<void> {
  return transaction(async (tx) => {
    const { count } = await tx.db.deniedToken.createMany({
      data: { tenantId: visit.tenant.id, jti, expiresAt: new Date(exp * 1000) },
      skipDuplicates: true,
    });
    if (count === 0) return;
    await audit(tx, by(visit, "client", client_id), {
      action: "token.revoked",
      targetId: gid,
      details: { jti },
    });
  });
}
