import type { Client } from "@/lib/clients/client";
import { defineCache } from "@/lib/platform/cache";
import { db, type Row, type Transaction } from "@/lib/platform/database";
import { DomainError } from "@/lib/platform/errors";
import { runtime } from "@/lib/platform/runtime";
import { SOLANA } from "@/lib/sessions/assurance";
import type { Tenant } from "@/lib/tenants/tenant";
import { serviceProviderOf, UPSTREAM_PATHS } from "./paths";
import { isDirectory } from "./presets/directories";
import { presetOf } from "./presets/index";
import {
  PROVIDER_DEFAULTS,
  ProviderInfo,
  type ProviderSettings,
  type ProviderType,
  ProviderView,
} from "./schema";

export interface Provider extends ProviderSettings, Omit<Row.Provider, "settings" | "type"> {
  type: ProviderType;
}

export const providerCache = defineCache<Provider[]>("providers", 2000);

export function toProvider({ settings, ...row }: Row.Provider): Provider {
  return {
    ...PROVIDER_DEFAULTS,
    ...(settings as Partial<ProviderSettings>),
    ...row,
    type: row.type as ProviderType,
  };
}

/** The oldest first, which is the order of their buttons. */
export async function providersOf(tenant: Tenant, tx?: Transaction): Promise<Provider[]> {
  const load = async () => {
    const orderBy = [{ createdAt: "asc" as const }, { slug: "asc" as const }];
    return (await (tx?.db ?? db()).provider.findMany({ where: { tenantId: tenant.id }, orderBy })).map(
      toProvider,
    );
  };
  return tx ? load() : providerCache.get(tenant.id, load);
}

/** Whether it has all that a sign-in needs. */
export function isDirectoryReady(provider: Provider): boolean {
  if (provider.type === "ldap") return provider.bindDn === null || provider.secretSealed !== null;
  return provider.metadataUrl !== null || provider.ssoUrl !== null;
}

/** One that needs a secret and has none yet, as after an export, could only fail. */
export function isUsable(provider: Provider): boolean {
  if (isDirectory(provider)) return provider.isActive && isDirectoryReady(provider);
  return provider.isActive && (provider.secretSealed !== null || !presetOf(provider).needsSecret);
}

type ProviderChoice = Pick<Client, "allowedProviders"> | null | undefined;

export function clientAllows(client: ProviderChoice, providerKey: string): boolean {
  return client?.allowedProviders?.includes(providerKey) ?? true;
}

/** Those that people can sign in to the client with, or without a client to Portico's own pages. */
export async function providersFor(tenant: Tenant, client?: ProviderChoice): Promise<Provider[]> {
  return (await providersOf(tenant)).filter(
    (provider) => isUsable(provider) && clientAllows(client, provider.slug),
  );
}

/** `reference` is a slug or an id. */
export function providerAmong(providers: Provider[], reference: string | undefined): Provider | undefined {
  return providers.find(({ id, slug }) => slug === reference || id === reference);
}

export async function findUsableProvider(
  tenant: Tenant,
  reference: string | undefined,
  client?: ProviderChoice,
) {
  return providerAmong(await providersFor(tenant, client), reference);
}

export async function requireUsableProvider(
  tenant: Tenant,
  reference: string | undefined,
  client?: ProviderChoice,
) {
  const provider = await findUsableProvider(tenant, reference, client);
  if (!provider) throw new DomainError(404, "unknown_provider", "No such provider is available here.");
  return provider;
}

export function offersWallet(tenant: Tenant, client?: ProviderChoice): boolean {
  return tenant.settings.solanaEnabled && clientAllows(client, SOLANA);
}

export function sealProviderSecret(providerId: string, secret: string): string {
  return runtime().vault.seal(`provider-secret:${providerId}`, secret);
}

export function providerSecret({ id, secretSealed }: Provider): string | undefined {
  return secretSealed === null ? undefined : runtime().vault.open(`provider-secret:${id}`, secretSealed);
}

export function viewProvider({ issuer }: Tenant, provider: Provider): ProviderView {
  const saml = provider.type === "saml" ? serviceProviderOf({ issuer }, provider) : undefined;
  return ProviderView.parse({
    ...provider,
    hasSecret: provider.secretSealed !== null,
    spEntityId: saml?.entityId ?? null,
    callbackUrl: saml?.acsUrl ?? issuer + UPSTREAM_PATHS.callback,
    backchannelLogoutUrl: issuer + UPSTREAM_PATHS.backchannelLogout + provider.slug,
    postLogoutUrl: issuer + UPSTREAM_PATHS.loggedOut,
  });
}

export function providerInfo({ issuer }: Tenant, provider: Provider): ProviderInfo {
  return ProviderInfo.parse({ ...provider, iconUrl: provider.iconUrl && issuer + provider.iconUrl });
}

/** What every sign-in asks for. */
export function baseScopes(provider: Provider): string[] {
  const { isOpenId, scopes, groupsScope } = presetOf(provider);
  const wanted = provider.scopes.length > 0 ? provider.scopes : scopes;
  return [
    ...new Set([
      ...(isOpenId ? ["openid"] : []),
      ...wanted,
      ...(groupsScope && usesGroups(provider) ? [groupsScope] : []),
    ]),
  ];
}

export function usesGroups({ requiredGroups, groupMappings, roleMappings }: Provider): boolean {
  return requiredGroups.length + groupMappings.length + roleMappings.length > 0;
}

/** The provider's groups that its settings look at. */
export function namedGroups({ requiredGroups, groupMappings, roleMappings }: Provider): string[] {
  return [...new Set([...requiredGroups, ...[...groupMappings, ...roleMappings].map(({ from }) => from)])];
}
