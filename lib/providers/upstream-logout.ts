// Logout in both directions, for a provider that has `upstreamLogout`.
import { by } from "@/lib/audit/audit";
import { appendQuery } from "@/lib/clients/uris";
import { createLink, findLink } from "@/lib/links/links";
import { epochSeconds, fromNow, HOUR, MINUTE } from "@/lib/platform/clock";
import { digest } from "@/lib/platform/crypto";
import { db, type Row, type Transaction, transaction } from "@/lib/platform/database";
import { DomainError } from "@/lib/platform/errors";
import { runtime } from "@/lib/platform/runtime";
import { isStorableText } from "@/lib/platform/validation";
import { LOGOUT_EVENT } from "@/lib/sessions/apps";
import { endSessions } from "@/lib/sessions/end";
import { type Tenant, tenantUrl, type Visit } from "@/lib/tenants/tenant";
import { asObject, type Json } from "./call";
import { endpointsOf } from "./endpoints";
import { causeOf, upstreamFailure } from "./failures";
import { UPSTREAM_PATHS } from "./paths";
import { findUsableProvider, type Provider, providersOf } from "./provider";
import { UPSTREAM_CLOCK_TOLERANCE, verifyProviderToken } from "./signed-token";

/** How long a provider that has gone can hold up a logout. */
const PATIENCE = 2;
const MAX_LOGOUT_TOKEN_AGE = 10 * MINUTE;

/** Stored with a proof, so its fields may only ever be added to. */
export type UpstreamSignIn = Pick<Row.UpstreamSession, "providerId" | "subject" | "sid" | "idTokenSealed">;

function textIn(claim: unknown): string | undefined {
  return typeof claim === "string" && claim !== "" && claim.length <= 1000 && isStorableText(claim)
    ? claim
    : undefined;
}

/** Kept whatever the setting says now, so that turning it on also covers the sessions that are open. */
export function upstreamSignIn({ id }: Provider, { sub, sid }: Json, idToken: string): UpstreamSignIn {
  const idTokenSealed = runtime().vault.seal(`upstream-id-token:${id}`, idToken);
  return { providerId: id, subject: textIn(sub) ?? "", sid: textIn(sid) ?? null, idTokenSealed };
}

/** A session that is renewed another way still answers to the provider that opened it. */
export async function keepUpstreamSession(
  tx: Transaction,
  tenant: Tenant,
  sessionId: string,
  signIn: UpstreamSignIn,
): Promise<void> {
  await tx.db.upstreamSession.upsert({
    where: { sessionId },
    create: { ...signIn, sessionId, tenantId: tenant.id },
    update: signIn,
  });
}

/** Where the browser goes once the session has ended here: to `next`, if need be by way of the provider. */
export async function byWayOfProvider(
  visit: Visit,
  sessionId: string | undefined,
  next: string,
): Promise<string> {
  const { tenant, requestId } = visit;
  const upstream = sessionId ? await db().upstreamSession.findUnique({ where: { sessionId } }) : null;
  const provider = upstream && (await findUsableProvider(tenant, upstream.providerId));
  if (!upstream || !provider?.upstreamLogout) return next;

  const endpoints = await endpointsOf(provider, { afresh: true, timeoutSeconds: PATIENCE }).catch(
    (error: unknown) => {
      runtime().log.warn(
        { requestId, provider: provider.slug, cause: causeOf(error) },
        "upstream logout skipped",
      );
    },
  );
  if (!endpoints?.endSession) return next;
  const nextSealed = runtime().vault.seal(`after-logout:${tenant.id}`, next);
  return appendQuery(endpoints.endSession, {
    id_token_hint: runtime().vault.open(`upstream-id-token:${provider.id}`, upstream.idTokenSealed),
    client_id: provider.clientId,
    post_logout_redirect_uri: tenant.issuer + UPSTREAM_PATHS.loggedOut,
    state: await transaction((tx) =>
      createLink(tx, tenant, { purpose: "upstream_logout", lifetime: HOUR, data: { nextSealed } }),
    ),
  });
}

export async function afterProviderLogout(tenant: Tenant, state: string): Promise<string> {
  const link = await findLink(tenant, "upstream_logout", state);
  if (!link) return tenantUrl(tenant, "/logout");
  return runtime().vault.open(`after-logout:${tenant.id}`, (link.data as { nextSealed: string }).nextSealed);
}

/** OpenID Connect Back-Channel Logout §2.6. */
async function readLogoutToken(provider: Provider, token: string) {
  const claims = await verifyProviderToken(provider, await endpointsOf(provider), token, ["jti"]);
  const [subject, sid, jti] = [claims.sub, claims.sid, claims.jti].map(textIn);
  const event = asObject(claims.events)[LOGOUT_EVENT];
  if (typeof event !== "object" || event === null || "nonce" in claims || !jti || !(subject ?? sid)) {
    throw upstreamFailure("token_invalid", "This is not a logout token.");
  }
  const age = epochSeconds() - (claims.iat ?? 0);
  if (age > MAX_LOGOUT_TOKEN_AGE || age < -UPSTREAM_CLOCK_TOLERANCE)
    throw upstreamFailure("token_invalid", "The token's iat is too far from now.");
  return { subject, sid, jti };
}

/** Ends the sessions that the provider's token names. Their apps are told as after any logout. */
export async function acceptProviderLogout(visit: Visit, slug: string, token: string): Promise<void> {
  const { tenant } = visit;
  // Also from one that is switched off, since its sessions go on.
  const provider = (await providersOf(tenant)).find((each) => each.slug === slug && each.upstreamLogout);
  if (!provider) throw new DomainError(400, "unknown_provider", "No such provider takes logouts here.");
  const { subject, sid, jti } = await readLogoutToken(provider, token);

  await transaction(async (tx) => {
    const spent = {
      tenantId: tenant.id,
      digest: digest(`provider:${provider.id} ${jti}`),
      expiresAt: fromNow(2 * MAX_LOGOUT_TOKEN_AGE),
    };
    // A token that comes again must not end a later session. It may be a retry, so it is no error.
    if ((await tx.db.spentAssertion.createMany({ data: spent, skipDuplicates: true })).count === 0) return;
    const sessions = await tx.db.upstreamSession.findMany({
      where: {
        providerId: provider.id,
        subject,
        session: { endedAt: null },
        ...(sid && { OR: subject ? [{ sid }, { sid: null }] : [{ sid }] }),
      },
      select: { sessionId: true },
    });
    await endSessions(
      tx,
      by(visit, "provider", provider.id),
      { id: { in: sessions.map(({ sessionId }) => sessionId) } },
      "logout",
    );
  });
}
