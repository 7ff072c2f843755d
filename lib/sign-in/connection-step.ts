// The part of the next step that is about a provider which must be linked, or whose tokens an app wants.
import { type Client, findActiveClient } from "@/lib/clients/client";
import { factorsOf } from "@/lib/mfa/factors";
import { isRecentlyConfirmed } from "@/lib/mfa/step-up";
import type { Connection } from "@/lib/provider-tokens/connection";
import { findProviderGrant, scopesToKeep } from "@/lib/provider-tokens/grants";
import { areApproved, coversScopes, grantedScopes, isWiderThanGrant } from "@/lib/provider-tokens/scopes";
import { identityOf } from "@/lib/providers/identities";
import { baseScopes, findUsableProvider, type Provider } from "@/lib/providers/provider";
import type { Session } from "@/lib/sessions/session";
import type { Tenant } from "@/lib/tenants/tenant";
import type { Attempt } from "./attempt";

export type ConnectionStep =
  /** A new link is a new way in, so the person must just have proved who they are. */
  | { name: "confirm"; session: Session }
  | {
      name: "connect";
      session: Session;
      provider: Provider;
      client: Client | undefined;
      scopes: string[];
      startsAtOnce: boolean;
    };

/** What a consent page says of it. `scopes` are those beyond the provider's own. */
export interface ProviderAccess {
  provider: string;
  scopes: string[];
}

async function standing(
  tenant: Tenant,
  userId: string,
  { providerId, clientId }: Pick<Connection, "providerId" | "clientId">,
) {
  const provider = await findUsableProvider(tenant, providerId);
  const client = clientId ? await findActiveClient(tenant, clientId) : undefined;
  const identity = provider && (await identityOf(userId, provider.slug));
  const grant = identity && client ? await findProviderGrant(identity.id, client.rowId) : null;
  const grants = (scopes: string[]) =>
    !!provider &&
    !!grant &&
    areApproved(provider, grant.scopes) &&
    coversScopes(provider, grantedScopes(provider, grant), scopes);
  return { provider, client, identity, grant, grants };
}

/** Undefined if this attempt would give its app no access that it lacks. */
export async function newProviderAccess(
  tenant: Tenant,
  { connection, connected }: Attempt,
  { userId }: Session,
): Promise<ProviderAccess | undefined> {
  const wish = connection ?? (connected && { ...connected, scopes: [] });
  if (!wish?.clientId) return undefined;
  const { provider, grants } = await standing(tenant, userId, wish);
  return provider && !grants(wish.scopes) ? { provider: provider.name, scopes: wish.scopes } : undefined;
}

export async function connectionStep(
  tenant: Tenant,
  { connection, connected }: Attempt,
  session: Session,
): Promise<ConnectionStep | undefined> {
  if (!connection) return undefined;
  const { provider, client, identity, grant, grants } = await standing(tenant, session.userId, connection);
  // One that has gone meanwhile holds up no sign-in. The app finds out when it asks for a token.
  if (!provider) return undefined;

  const scopes = [
    ...new Set([...baseScopes(provider), ...scopesToKeep(provider, grant), ...connection.scopes]),
  ];
  if (identity) {
    const hasAnswered =
      connected?.providerId === provider.id &&
      connected.subject === identity.subject &&
      coversScopes(provider, connected.scopes, scopes);
    // Asking the person again is the app's only way to mend a grant that gives no token.
    const isSound = grant !== null && !grant.refreshError && !isWiderThanGrant(provider, grant);
    if (!client || hasAnswered || (isSound && grants(connection.scopes))) return undefined;
  } else if (!isRecentlyConfirmed(tenant, session, await factorsOf(session.userId))) {
    return { name: "confirm", session };
  }
  // No other site may decide that whichever account this browser has at the provider gets linked.
  return {
    name: "connect",
    session,
    provider,
    client,
    scopes,
    startsAtOnce: identity !== null || connection.isChosen === true,
  };
}
