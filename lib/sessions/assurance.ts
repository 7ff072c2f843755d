import type { Tenant } from "@/lib/tenants/tenant";
import type { Authentication } from "./session";

// The values of `acr`, after NIST's assurance levels.
export const SINGLE_FACTOR = "aal1";
export const MULTI_FACTOR = "aal2";
export const ACR_VALUES = [SINGLE_FACTOR, MULTI_FACTOR];

/** Stands in a session's `secondFactor` when a remembered browser excused it. It raises no `acr`. */
export const REMEMBERED = "remembered";

/** Stands there for someone with no factor who was sent a code all the same. It meets no mandate. */
export const UNENROLLED = "unenrolled";

export function isMfaMandated(tenant: Tenant, client?: { requireMfa: boolean } | null): boolean {
  return tenant.settings.requireMfa || (client?.requireMfa ?? false);
}

export function usedOwnFactor({ secondFactor }: Authentication): boolean {
  return secondFactor !== null && secondFactor !== REMEMBERED && secondFactor !== UNENROLLED;
}

/** Asked at every use, since a mandate may be younger than the session or the grant. */
export function meetsMandate(
  tenant: Tenant,
  signIn: Authentication,
  client?: { requireMfa: boolean } | null,
) {
  return (signIn.secondFactor ?? UNENROLLED) !== UNENROLLED || !isMfaMandated(tenant, client);
}
