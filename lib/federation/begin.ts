// The ways in which a trip to a provider begins.
import type { Client } from "@/lib/clients/client";
import { findOffer, statusNow } from "@/lib/invitations/accept";
import { invalidInvite } from "@/lib/invitations/grant";
import { requireProviderFits } from "@/lib/invitations/invitation";
import { mayBroker } from "@/lib/provider-tokens/connection";
import { baseScopes, type Provider, requireUsableProvider } from "@/lib/providers/provider";
import type { Browser } from "@/lib/sessions/session";
import { advance } from "@/lib/sign-in/advance";
import { type Attempt, newAttempt, type StoredAttempt } from "@/lib/sign-in/attempt";
import type { StepNamed } from "@/lib/sign-in/next-step";
import { type Tenant, tenantUrl, type Visit } from "@/lib/tenants/tenant";
import type { SignedIn } from "@/lib/users/self";
import { beginFlow, type Trip, type WayBack } from "./flow";

/** Asks the provider for what the app asked of Portico. */
function promptsFor({ request, stepUp, freshAfter }: Attempt): string[] {
  if (stepUp || request?.prompts.includes("login") || request?.maxAge !== undefined) return ["login"];
  return freshAfter ? ["select_account"] : [];
}

/** Signing in through a provider whose tokens the client may have also gets it those. */
export function signInTrip(
  provider: Provider,
  attempt: Attempt,
  client: Client | undefined,
  wayBack: WayBack,
): Trip {
  const { connection, request } = attempt;
  const asked = connection?.providerId === provider.id ? connection : undefined;
  const implied = !connection && client && mayBroker(client, provider) ? client.id : undefined;
  return {
    provider,
    attempt,
    intent: { name: "sign_in" },
    scopes: [...new Set([...baseScopes(provider), ...(asked?.scopes ?? [])])],
    brokerFor: asked?.clientId ?? implied,
    prompts: promptsFor(attempt),
    loginHint: request?.loginHint,
    wayBack,
  };
}

export function connectTrip(
  tenant: Tenant,
  attempt: StoredAttempt,
  { session, provider, client, scopes }: StepNamed<"connect">,
): Trip {
  return {
    provider,
    attempt,
    intent: { name: "connect", sessionId: session.id },
    scopes,
    brokerFor: client?.id,
    wayBack: { page: tenantUrl(tenant, "/login/provider", { attempt: attempt.id }) },
  };
}

/** `invitePath` is the invitation's page, for someone who must first prove an account that they have. */
export async function inviteTrip(
  visit: Visit,
  slug: string | undefined,
  token: string,
  invitePath: string,
  wayBack: WayBack,
): Promise<Trip> {
  const offer = await findOffer(visit.tenant, token);
  if (!offer || (await statusNow(visit, offer)) !== "pending") throw invalidInvite();
  const provider = await requireUsableProvider(visit.tenant, slug);
  requireProviderFits(offer.invitation, provider.slug);
  return {
    provider,
    attempt: newAttempt({ returnTo: invitePath }),
    intent: { name: "invite", token },
    scopes: baseScopes(provider),
    loginHint: offer.email ?? undefined,
    wayBack,
  };
}

/** Carries the attempt on, and straight to its provider if no page is due before that. */
export async function advanceToProvider(
  visit: Visit,
  given: Browser,
  start: Attempt,
  own: Partial<Pick<Trip, "wayBack" | "prompts">> = {},
) {
  const outcome = await advance(visit, given, start);
  const { step, attempt, browser } = outcome;
  if (step.name !== "connect" || !step.startsAtOnce || !attempt) return outcome;
  return beginFlow(visit, browser, { ...connectTrip(visit.tenant, attempt, step), ...own });
}

/** For the portal's button. */
export async function beginLinking(self: SignedIn, browser: Browser, slug: string | undefined) {
  const { tenant } = self;
  const provider = await requireUsableProvider(tenant, slug);
  const page = tenantUrl(tenant, "/account/security");
  const attempt = newAttempt({
    chosenSessionId: self.session.id,
    connection: { providerId: provider.id, scopes: [], isChosen: true },
    handBack: { done: `${page}?notice=accountLinked`, canceled: page },
  });
  return advanceToProvider(self, browser, attempt, { wayBack: { page }, prompts: ["select_account"] });
}
