import type { Row } from "@/lib/platform/database";
import { presetOf } from "@/lib/providers/presets/index";
import { baseScopes, type Provider } from "@/lib/providers/provider";

/** Whether `held` has each of `wanted`, in any of the provider's spellings. */
export function coversScopes(provider: Provider, held: string[], wanted: string[]): boolean {
  const canonical = (scope: string) => presetOf(provider).canonicalScope?.(scope) ?? scope;
  const known = new Set(held.map(canonical));
  return wanted.every((scope) => known.has(canonical(scope)));
}

/** Whether the admin lets a client have these. */
export function areApproved(provider: Provider, scopes: string[]): boolean {
  return coversScopes(provider, [...baseScopes(provider), ...provider.allowedAdditionalScopes], scopes);
}

type Scoped = Pick<Row.ProviderGrant, "scopes" | "tokenScopes">;

/** Some providers add whatever the person has ever allowed Portico, for any client. */
export function isWiderThanGrant(provider: Provider, { scopes, tokenScopes }: Scoped): boolean {
  return !coversScopes(
    provider,
    [...scopes, "offline_access", ...(presetOf(provider).impliedScopes ?? [])],
    tokenScopes,
  );
}

/** What was asked for, less what the person held back at the provider. */
export function grantedScopes(provider: Provider, { scopes, tokenScopes }: Scoped): string[] {
  // Providers seldom list `offline_access`, which is about the refresh token.
  return scopes.filter((scope) => coversScopes(provider, [...tokenScopes, "offline_access"], [scope]));
}
