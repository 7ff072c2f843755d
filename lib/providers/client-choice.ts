// A client's `allowedProviders`, one provider at a time.
import { z } from "zod";
import { type Actor, requirePermission } from "@/lib/access/actor";
import { viewClient } from "@/lib/clients/client";
import { getClient } from "@/lib/clients/directory";
import { clientToChange, updateClient } from "@/lib/clients/manage";
import { transaction } from "@/lib/platform/database";
import { notFound } from "@/lib/platform/errors";
import { SOLANA } from "@/lib/sessions/assurance";
import { clientAllows, providerAmong, providerInfo, providersOf } from "./provider";
import { ProviderInfo } from "./schema";

export const ClientProvider = ProviderInfo.extend({ id: z.string(), isActive: z.boolean() });

export async function listClientProviders(actor: Actor, clientId: string) {
  const client = await getClient(actor, clientId);
  return (await providersOf(actor.tenant))
    .filter(({ slug }) => clientAllows(client, slug))
    .map((provider) => ({
      ...providerInfo(actor.tenant, provider),
      id: provider.id,
      isActive: provider.isActive,
    }));
}

/** A client without a list has every provider. Adding one starts a list, and removing one lists the others. */
export function chooseClientProvider(actor: Actor, clientId: string, reference: string, isAllowed: boolean) {
  requirePermission(actor, "clients:write", { type: "client", id: clientId });
  return transaction(async (tx) => {
    const client = viewClient(await clientToChange(tx, actor, clientId));
    const all = await providersOf(actor.tenant, tx);
    const provider = providerAmong(all, reference);
    if (!provider) throw notFound("provider");

    const listed = client.allowedProviders ?? (isAllowed ? [] : [...all.map(({ slug }) => slug), SOLANA]);
    const allowedProviders = isAllowed
      ? [...new Set([...listed, provider.slug])]
      : listed.filter((slug) => slug !== provider.slug);
    await updateClient(actor, clientId, { allowedProviders }, tx);
    return { id: provider.id, allowedProviders };
  });
}

/** For a picker, and so for anyone who sets up clients or invitations. A login page shows the same. */
export async function providerChoices(actor: Actor): Promise<ProviderInfo[]> {
  return (await providersOf(actor.tenant)).map((provider) => providerInfo(actor.tenant, provider));
}
