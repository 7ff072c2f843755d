import { createLinkWithCode, requireLinkByTicket, type Ticket } from "@/lib/links/codes";
import { findLink, redeemLink, userOfLink, voidLinks } from "@/lib/links/links";
import { canSendAny, channelOf } from "@/lib/messages/channels";
import { sendMessage } from "@/lib/messages/send";
import { forgetSendings, sendDiscreetly } from "@/lib/messages/throttle";
import { transaction, type Transaction } from "@/lib/platform/database";
import { DomainError, isDomainError } from "@/lib/platform/errors";
import { type Browser, knownBrowser } from "@/lib/sessions/session";
import { type Tenant, tenantUrl, type Visit } from "@/lib/tenants/tenant";
import { findUserReachedAt, isReachedAt } from "@/lib/users/contact";
import { maySignIn, type User } from "@/lib/users/directory";
import { proveAddress } from "../claim";
import { recordFailure, recordUnusableLink } from "../failures";
import { clientOfJourney, type Journey, journeyOfLink, voiceFor } from "../journey";
import { proofOf } from "../proof";
import { allowsSignUp, register } from "../registration";

export function offersPasswordless(tenant: Tenant): boolean {
  return tenant.settings.passwordlessEnabled && canSendAny(tenant);
}

function requireEnabled(tenant: Tenant): void {
  if (tenant.settings.passwordlessEnabled) return;
  throw new DomainError(403, "passwordless_disabled", "Signing in by a link or a code is switched off here.");
}

/** This way in asks for nothing but an address, so it cannot make an account that needs a username. */
async function mayCreateAccount(tenant: Tenant, journey: Journey): Promise<boolean> {
  return (
    tenant.settings.usernameMode !== "required" &&
    allowsSignUp(tenant, await clientOfJourney(tenant, journey))
  );
}

/** Without a `mode`, the message has both a link and a code. Using either spends both. */
export function startPasswordless(visit: Visit, address: string, journey: Journey, mode?: "link" | "code") {
  const { tenant } = visit;
  requireEnabled(tenant);
  return sendDiscreetly(visit, { kind: "passwordless", to: address, cooldown: "resend" }, async () => {
    const user = await findUserReachedAt(tenant, address);
    if (user ? !maySignIn(user) : !(await mayCreateAccount(tenant, journey))) return;
    const voice = await voiceFor(visit, journey, user);
    const lifetime = tenant.settings.passwordlessTtl;
    await transaction(async (tx) => {
      await voidLinks(tx, tenant, "passwordless", address);
      const stored = { purpose: "passwordless", lifetime, user, address, data: { journey } } as const;
      const { token, code } = await createLinkWithCode(tx, tenant, stored);
      const link = tenantUrl(tenant, "/passwordless", {
        client_slug: journey.clientSlug,
        ui_locales: voice.locale,
        token,
      });
      const parts = { link: mode === "code" ? undefined : link, code: mode === "link" ? undefined : code };
      await sendMessage(tx, tenant, { ...voice, ...parts, kind: "passwordless", to: address, lifetime });
    });
  });
}

/** Where the link was sent, if it still works. Looking spends nothing. */
export async function passwordlessAddress(tenant: Tenant, token: string): Promise<string | undefined> {
  const link = await findLink(tenant, "passwordless", token);
  return link?.address && (!link.userId || (await userOfLink(tenant, link))) ? link.address : undefined;
}

export async function confirmPasswordless(visit: Visit, browser: Browser, ticket: Ticket) {
  const { tenant } = visit;
  requireEnabled(tenant);
  const link = await requireLinkByTicket(visit, "passwordless", ticket).catch(async (error: unknown) => {
    if ("address" in ticket && isDomainError(error) && error.code === "invalid_code") {
      const user = await findUserReachedAt(tenant, ticket.address);
      await recordFailure(visit, user?.id, channelOf(ticket.address), "wrong_code");
    }
    if ("token" in ticket && isDomainError(error)) await recordUnusableLink(visit);
    throw error;
  });
  const address = link.address ?? "";
  const journey = journeyOfLink(link);
  const { locale } = await voiceFor(visit, journey, null);
  const mayCreate = await mayCreateAccount(tenant, journey);
  const isRegistrant =
    (await knownBrowser(tenant, (await userOfLink(tenant, link)) ?? null, browser)) !== undefined;

  async function apply(tx: Transaction, user: User | null) {
    if (user)
      return isReachedAt(user, address)
        ? proveAddress(tx, visit, user, address, { isRegistrant })
        : undefined;
    return mayCreate ? register(tx, visit, address, { locale }, { isProved: true }) : undefined;
  }
  const user = await redeemLink(tenant, link, apply, { directory: link.userId === null }).catch(
    async (error: unknown) => {
      if (isDomainError(error)) await recordUnusableLink(visit);
      throw error;
    },
  );
  await forgetSendings(tenant, "passwordless", address);
  return { journey, proof: proofOf(user, channelOf(address)) };
}
