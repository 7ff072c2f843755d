// One refresh of a grant at a time, across nodes. A lease in its row stands in for a lock, so that no database
// connection is held while a provider is slow.

import { setTimeout as sleep } from "node:timers/promises";
import { by, systemSource } from "@/lib/audit/audit";
import { fromNow, MINUTE, now } from "@/lib/platform/clock";
import { db, isDatabaseUnavailable, type Prisma, transaction } from "@/lib/platform/database";
import { defineSharedWork } from "@/lib/platform/in-flight";
import { runtime } from "@/lib/platform/runtime";
import { stopSignal } from "@/lib/platform/stopping";
import { endpointsOf } from "@/lib/providers/endpoints";
import { causeOf } from "@/lib/providers/failures";
import type { Provider } from "@/lib/providers/provider";
import { requestTokens, type TokenAnswer } from "@/lib/providers/token-request";
import type { Tenant } from "@/lib/tenants/tenant";
import {
  dropProviderGrants,
  openGrantToken,
  type ProviderGrant,
  sealGrantToken,
  tokenColumns,
} from "./grants";
import { grantedScopes, isWiderThanGrant } from "./scopes";

/** Far longer than a caller waits: once the provider has rotated the token, its answer is the only copy. */
const PROVIDER_PATIENCE = 30;
const LEASE = 2 * PROVIDER_PATIENCE;
const POLL_MS = 100;
const SAVE_RETRY_MS = 1000;
/** RFC 6749 §5.2, then Microsoft's and GitHub's words for a token that needs the person again. */
const NEEDS_PERSON = [
  "invalid_grant",
  "interaction_required",
  "consent_required",
  "login_required",
  "bad_refresh_token",
];

const refreshes = defineSharedWork<void>("provider-refresh");

/** For a server that stops. */
export function finishRefreshes(): Promise<void> {
  return refreshes.finish();
}

async function askProvider(
  provider: Provider,
  grant: ProviderGrant,
  narrowTo: string[] | undefined,
): Promise<TokenAnswer> {
  const request = {
    grant_type: "refresh_token",
    refresh_token: openGrantToken(grant, "refresh", grant.refreshTokenSealed ?? ""),
    // RFC 6749 §6.
    ...(narrowTo && { scope: narrowTo.join(" ") }),
  };
  try {
    return await requestTokens(provider, await endpointsOf(provider), request, PROVIDER_PATIENCE);
  } catch (error) {
    runtime().log.warn({ provider: provider.slug, cause: causeOf(error) }, "upstream refresh failed");
    return { error: "provider_unreachable" };
  }
}

/** Outlasts a restart of the database, since the rotated token exists nowhere else. */
async function save(
  { id, version }: ProviderGrant,
  changes: Prisma.ProviderGrantUpdateManyMutationInput,
): Promise<void> {
  const deadline = fromNow(10 * MINUTE);
  for (;;) {
    try {
      const data = { refreshedAt: now(), ...changes, leasedUntil: null, version: version + 1 };
      await db().providerGrant.updateMany({ where: { id, version }, data });
      return;
    } catch (error) {
      if (!isDatabaseUnavailable(error) || now() > deadline || stopSignal().aborted) throw error;
      await sleep(SAVE_RETRY_MS);
    }
  }
}

async function refresh(
  tenant: Tenant,
  provider: Provider,
  userId: string,
  grant: ProviderGrant,
): Promise<void> {
  const narrowTo = isWiderThanGrant(provider, grant) ? grantedScopes(provider, grant) : undefined;
  const answer = await askProvider(provider, grant, narrowTo);
  if (answer.error === undefined) {
    // A provider that ignores `scope` may also keep quiet about it, so silence narrows nothing.
    const tokens = tokenColumns(grant, answer.tokens, grant.tokenScopes);
    // A plain refresh brings all the scopes of the refresh token. The one that narrows them is then due without a pause.
    const mustNarrow = !narrowTo && isWiderThanGrant(provider, { ...grant, tokenScopes: tokens.tokenScopes });
    return save(grant, { ...tokens, refreshError: null, ...(mustNarrow && { refreshedAt: null }) });
  }
  if (NEEDS_PERSON.includes(answer.error)) {
    const which = { id: grant.id, version: grant.version };
    await transaction((tx) =>
      dropProviderGrants(
        tx,
        by(systemSource(tenant), "provider", provider.id),
        userId,
        which,
        "provider_refused",
      ),
    );
    return;
  }
  const refreshTokenSealed = answer.refreshToken && sealGrantToken(grant, "refresh", answer.refreshToken);
  await save(grant, { refreshTokenSealed, refreshError: answer.error });
}

/** Ends when this version of the grant has been replaced or dropped, by this node or by another. */
export function refreshOnce(
  tenant: Tenant,
  provider: Provider,
  userId: string,
  grant: ProviderGrant,
): Promise<void> {
  const { id, version } = grant;
  return refreshes.run(`${id}:${version}`, async () => {
    while (!stopSignal().aborted) {
      const { count } = await db().providerGrant.updateMany({
        where: { id, version, OR: [{ leasedUntil: null }, { leasedUntil: { lt: now() } }] },
        data: { leasedUntil: fromNow(LEASE) },
      });
      if (count === 1) return refresh(tenant, provider, userId, grant);
      if ((await db().providerGrant.count({ where: { id, version } })) === 0) return;
      await sleep(POLL_MS);
    }
  });
}
