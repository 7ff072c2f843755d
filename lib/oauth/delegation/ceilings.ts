// What an exchange may hand out: never more than the subject token has, nor more than the agent may.
import type { Client } from "@/lib/clients/client";
import { OFFLINE_ACCESS } from "@/lib/clients/scopes";
import { earliest, fromNow } from "@/lib/platform/clock";
import type { Tenant } from "@/lib/tenants/tenant";
import { findResource, invalidTarget, MAX_RESOURCES, resourcesWithin } from "../access/resources";
import { OAuthError } from "../errors";
import { splitWords } from "../scopes";
import { isDelegation } from "../tokens/grant-store";
import type { Subject } from "./parties";
import { apisOf } from "@/lib/apis/api";

function inheritedAudiences({ allowedResources }: Client, { claims }: Subject): string[] {
  return [claims.aud].flat().flatMap((audience) => findResource(allowedResources, audience) ?? []);
}

/** Without a target, the subject token's own count if the agent may have them. An agent with no resources gets itself. */
export function delegatedAudiences(client: Client, subject: Subject, requested: string[]): string[] {
  const { allowedResources } = client;
  const named =
    allowedResources.length === 0 ? requested.filter((target) => target !== client.id) : requested;
  if (named.length > 0 || allowedResources.length === 0) {
    return resourcesWithin(named.join(" "), allowedResources, "audience_blocked");
  }
  const inherited = inheritedAudiences(client, subject);
  if (inherited.length === 0)
    throw invalidTarget("Name one of this client's allowed resources.", "resource_missing");
  return inherited;
}

/** What a refused exchange was for. The person reads it, so it holds only addresses that an admin has entered. */
export async function audiencesAskedFor(
  tenant: Tenant,
  client: Client,
  subject: Subject,
  requested: string[],
): Promise<string[]> {
  if (requested.length === 0) return inheritedAudiences(client, subject);
  const known = [...client.allowedResources, ...(await apisOf(tenant)).map(({ identifier }) => identifier)];
  return [
    ...new Set(requested.slice(0, MAX_RESOURCES).flatMap((target) => findResource(known, target) ?? [])),
  ];
}

export function mayRefreshDelegation(client: Client): boolean {
  return client.refreshDelegatedTokens && client.grantTypes.includes("refresh_token");
}

export function delegableScopes(
  client: Client,
  { claims }: Subject,
  parameter: string | undefined,
): string[] {
  const held = splitWords(claims.scope);
  const requested = splitWords(parameter);
  const inflated = requested.find((scope) => !held.includes(scope));
  if (inflated)
    throw new OAuthError(
      "invalid_scope",
      `The subject_token lacks the scope ${inflated}.`,
      "scope_inflation_blocked",
    );
  // A delegation outlives the person's logout only if the agent asks for that by name, and may keep it going.
  const mayStayOffline = requested.includes(OFFLINE_ACCESS) && mayRefreshDelegation(client);
  return (parameter ? requested : held).filter(
    (scope) => client.allowedScopes.includes(scope) && (scope !== OFFLINE_ACCESS || mayStayOffline),
  );
}

export function requireSomeScope(scopes: string[]): string[] {
  if (scopes.length > 0) return scopes;
  throw new OAuthError(
    "invalid_scope",
    "None of these scopes can be delegated to this client.",
    "scope_intersection_empty",
  );
}

/** No delegation can be refreshed for longer than the grant that it came from. */
export function delegatedRefreshEnd(tenant: Tenant, { claims, grant }: Subject, offline: boolean): Date {
  const { offlineMaxTtl, refreshMaxTtl } = tenant.settings;
  const longest = fromNow(offline ? offlineMaxTtl : refreshMaxTtl);
  // A sign-in without a refresh token has no end but its session's, which ends the delegation too.
  const inherited = grant.refreshUntil ?? (isDelegation(grant) ? new Date(claims.exp * 1000) : longest);
  return earliest(longest, inherited);
}
