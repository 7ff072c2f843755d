// RFC 8707: which APIs a token is for.
import { apisAt, scopeNamesOf } from "@/lib/apis/api";
import type { Client } from "@/lib/clients/client";
import { ACCESS_SCOPES, ADMIN_SCOPE, IDENTITY_SCOPES } from "@/lib/clients/scopes";
import { canonicalResource, isResourceUri } from "@/lib/clients/uris";
import type { Tenant } from "@/lib/tenants/tenant";
import { OAuthError } from "../errors";
import { splitWords } from "../scopes";
import { type GrantTerms, isDelegation } from "../tokens/grant-store";
import { identifierInSector } from "@/lib/tenants/pairwise";

export const MAX_RESOURCES = 10;

export function invalidTarget(description: string, reason: string): OAuthError {
  return new OAuthError("invalid_target", description, reason);
}

/** The entry of `list` that names the same resource, as it is spelt there. */
export function findResource(list: string[], resource: string): string | undefined {
  const wanted = canonicalResource(resource);
  return list.find((each) => canonicalResource(each) === wanted);
}

/** The resources that a parameter names, each as `allowed` spells it. */
export function resourcesWithin(
  parameter: string | undefined,
  allowed: string[],
  reason = "resource_not_allowed",
): string[] {
  const requested = splitWords(parameter);
  if (requested.length > MAX_RESOURCES)
    throw invalidTarget(`Name ${MAX_RESOURCES} resources at most.`, "too_many_resources");
  const found = requested.map((resource) => {
    if (!isResourceUri(resource))
      throw invalidTarget("A resource is an absolute URI without a fragment.", "resource_malformed");
    const entry = findResource(allowed, resource);
    if (!entry) throw invalidTarget(`The resource ${resource} is not allowed here.`, reason);
    return entry;
  });
  return [...new Set(found)];
}

/** RFC 8707 §2.2: a token request may narrow what was granted. What an admin has since taken away is left out. */
export function audiencesOfGrant(client: Client, grant: GrantTerms, parameter: string | undefined): string[] {
  // The tenant's own app is asked for no consent, so it bypasses none by naming its resource only now.
  if (grant.resources.length === 0 && client.firstParty && !isDelegation(grant)) {
    return resourcesWithin(parameter, client.allowedResources);
  }
  const granted = grant.resources.filter((resource) => findResource(client.allowedResources, resource));
  if (parameter) return resourcesWithin(parameter, granted, "resource_not_granted");
  if (granted.length === 0 && grant.resources.length > 0) {
    throw invalidTarget("The client may no longer use the resources of this grant.", "resource_withdrawn");
  }
  return granted;
}

/** A token for registered APIs carries none of the scopes of another, and a token for any API never opens the admin API. */
export async function scopesFor(tenant: Tenant, audiences: string[], scopes: string[]): Promise<string[]> {
  if (audiences.length === 0) return scopes;
  const apis = await apisAt(tenant, audiences);
  const known = [...IDENTITY_SCOPES, ...ACCESS_SCOPES, ...scopeNamesOf(apis)];
  const areAllRegistered = apis.length === audiences.length;
  return scopes.filter((scope) => (areAllRegistered ? known.includes(scope) : scope !== ADMIN_SCOPE));
}

/** Each client that registers itself has its own `sub` for a person, so an API that serves them needs one that stays. */
export async function subjectAtOpenApi(tenant: Tenant, audiences: string[], userId: string) {
  const [api] = await apisAt(tenant, audiences);
  return api?.openToSelfRegistered ? identifierInSector(tenant, `api:${api.identifier}`, userId) : undefined;
}
