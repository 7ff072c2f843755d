import { z } from "zod";
import { holdsAllOf, mayDo } from "@/lib/access/actor";
import { findRole } from "@/lib/access/roles";
import type { Locale } from "@/lib/i18n/messages";
import { createLink, type Link, spendLink, usableLinks } from "@/lib/links/links";
import { canSend } from "@/lib/messages/channels";
import { sendDiscreetly } from "@/lib/messages/throttle";
import { supportsPasskeys } from "@/lib/mfa/enrolment";
import { factorsOf, hasFactor } from "@/lib/mfa/factors";
import { hashChosenPassword } from "@/lib/passwords/breaches";
import { NewPassword } from "@/lib/passwords/policy";
import { digest } from "@/lib/platform/crypto";
import { db, type Transaction, transaction, within } from "@/lib/platform/database";
import { DomainError, invalidField } from "@/lib/platform/errors";
import { optionalText } from "@/lib/platform/validation";
import { proveAddress } from "@/lib/sign-in/claim";
import { proofOf } from "@/lib/sign-in/proof";
import { register, type Registration } from "@/lib/sign-in/registration";
import { lockDirectory, type Tenant, type Visit } from "@/lib/tenants/tenant";
import { findAddressHolder, mustProveAddress } from "@/lib/users/contact";
import { lockUser, maySignIn, type User } from "@/lib/users/directory";
import { Email, MAX_NAME_LENGTH } from "@/lib/users/schema";
import { changeOwnAccount, type Self } from "@/lib/users/self";
import { saveUser } from "@/lib/users/store";
import { grantInvitation, invalidInvite, inviterMayInvite, inviterNow } from "./grant";
import {
  hasRequiredProvider,
  type Invitation,
  invitationUrl,
  mailInvitation,
  providerRequired,
  requireInvitedSignUp,
  statusOf,
  WITH_CLIENT,
} from "./invitation";
import { InvitationStatus } from "./schema";

/** What a token stands for. */
export interface Offer {
  invitation: Invitation;
  /** The address that it is for. Null for a shared link. */
  email: string | null;
  /** The token reached that address and nobody else. */
  mailed: boolean;
  /** Set if it is one person's copy of a shared link. */
  link?: Link;
}

export async function findOffer(tenant: Tenant, token: string, tx?: Transaction): Promise<Offer | undefined> {
  const client = tx?.db ?? db();
  const link = await client.link.findFirst({
    where: { ...usableLinks(tenant, "invitation"), tokenDigest: digest(token) },
  });
  const tokenDigest = link ? (link.data as { invitationDigest: string }).invitationDigest : digest(token);
  const invitation = await client.invitation.findFirst({
    where: { tenantId: tenant.id, tokenDigest },
    ...WITH_CLIENT,
  });
  if (!invitation) return undefined;
  return link
    ? { invitation, email: link.address, mailed: true, link }
    : { invitation, email: invitation.email, mailed: invitation.mailed };
}

/** An inviter keeps the links that were not mailed, so those end with the inviter's right to invite. */
export async function statusNow(
  visit: Visit,
  { invitation }: Offer,
  outer?: Transaction,
): Promise<InvitationStatus> {
  const status = statusOf(invitation);
  if (status !== "pending" || invitation.mailed) return status;
  return (await within(outer, (tx) => inviterMayInvite(tx, visit, invitation))) ? status : "revoked";
}

/** Acceptances take turns from here on. */
export async function lockOffer(tx: Transaction, visit: Visit, token: string): Promise<Offer> {
  const { tenant } = visit;
  await lockDirectory(tx, tenant);
  const offer = await findOffer(tenant, token, tx);
  if (!offer || (await statusNow(visit, offer, tx)) !== "pending") throw invalidInvite();
  return offer;
}

async function takeOffer(tx: Transaction, visit: Visit, token: string): Promise<Offer> {
  const offer = await lockOffer(tx, visit, token);
  if (offer.link) await spendLink(tx, offer.link);
  return offer;
}

/** Whether the token alone may open an account that exists: one that an admin prepared, or that a stranger signed up for. */
async function mayActivate(
  tx: Transaction,
  visit: Visit,
  { invitation, mailed }: Offer,
  user: User,
): Promise<boolean> {
  const isUnused = !user.passwordHash && !user.lastSignInAt && !hasFactor(await factorsOf(user.id, tx));
  if (!maySignIn(user)) return false;
  if (mailed) return isUnused || user.unclaimed;
  if (!isUnused) return false;
  // The inviter has seen this link, so it must open nothing that they could not open anyway.
  const inviter = await inviterNow(tx, visit, invitation);
  const role = await findRole(visit.tenant, user.role, tx);
  return (
    mayDo(inviter, "users:write") &&
    mayDo(inviter, "groups:write") &&
    role !== null &&
    holdsAllOf(inviter, role)
  );
}

/** Whether the invited address has an account that must be signed in to. Looking spends nothing. */
export function needsSignIn(visit: Visit, offer: Offer): Promise<boolean> {
  return transaction(async (tx) => {
    const user = offer.email ? await findAddressHolder(visit.tenant, offer.email, tx) : null;
    return user !== null && !(await mayActivate(tx, visit, offer, user));
  });
}

export const Acceptance = z.object({
  /** Without one, the person is offered a passkey next. */
  password: NewPassword.optional(),
  /** For a shared link. */
  email: Email.optional(),
  givenName: optionalText(MAX_NAME_LENGTH),
  familyName: optionalText(MAX_NAME_LENGTH),
});

function alreadyActive(): DomainError {
  return new DomainError(
    409,
    "already_active",
    "This address has an account. Sign in to it, and accept the invitation there.",
  );
}

/** A shared link says nothing of who holds it, so where mail is on, the address gets a link of its own. */
export async function mailOwnCopy(
  visit: Visit,
  { invitation }: Offer,
  email: string,
  locale: Locale,
): Promise<void> {
  const { tenant } = visit;
  await sendDiscreetly(visit, { kind: "invitation", to: email, cooldown: "resend" }, () =>
    transaction(async (tx) => {
      const [lifetime, data] = [
        tenant.settings.verificationTtl,
        { invitationDigest: invitation.tokenDigest },
      ];
      const token = await createLink(tx, tenant, { purpose: "invitation", lifetime, address: email, data });
      await mailInvitation(tx, tenant, invitation, {
        to: email,
        link: invitationUrl(tenant, invitation, token),
        locale,
        lifetime,
      });
    }),
  );
}

/** Makes or activates the account. There is no proof if a mail must be answered first. */
export async function acceptAsNewcomer(
  visit: Visit,
  token: string,
  input: z.output<typeof Acceptance>,
  locale: Locale,
) {
  const { tenant } = visit;
  const seen = await findOffer(tenant, token);
  if (!seen || (await statusNow(visit, seen)) !== "pending") throw invalidInvite();
  if (seen.invitation.requiredProviderKeys.length > 0) throw providerRequired(seen.invitation);
  const email = seen.email ?? input.email;
  if (!email) throw invalidField("email", "required", "This field is required.");
  if (!seen.email && canSend(tenant, "email")) {
    await mailOwnCopy(visit, seen, email, locale);
    return { invitation: seen.invitation, proof: undefined };
  }
  if (!input.password && !supportsPasskeys(tenant))
    throw invalidField("password", "required", "This field is required.");
  const passwordHash = input.password && (await hashChosenPassword(tenant, input.password));

  return transaction(async (tx) => {
    const offer = await takeOffer(tx, visit, token);
    const { invitation } = offer;
    const names = {
      firstName: input.givenName ?? invitation.givenName ?? undefined,
      lastName: input.familyName ?? invitation.familyName ?? undefined,
    };
    const { id } = await accountFor(tx, visit, offer, email, { ...names, locale });
    const user = await saveUser(tx, tenant, id, { ...names, passwordHash, requirePasswordReset: false });
    await grantInvitation(tx, visit, invitation, user);
    return {
      invitation,
      proof: passwordHash ? proofOf(user, "password") : { ...proofOf(user, "email"), wantsPasskey: true },
    };
  });
}

/** A link that was handed over proves nothing, unless its inviter could mark the address as verified anyway. */
export async function provesAddress(tx: Transaction, visit: Visit, { invitation, email, mailed }: Offer) {
  return mailed || (email !== null && mayDo(await inviterNow(tx, visit, invitation), "users:write"));
}

/** Undefined if the token alone may not open this account. */
export async function activateInvited(
  tx: Transaction,
  visit: Visit,
  offer: Offer,
  { id }: User,
): Promise<User | undefined> {
  const user = await lockUser(tx, visit.tenant, id);
  if (!user || !offer.email || !(await mayActivate(tx, visit, offer, user))) return undefined;
  await proveAddress(tx, visit, user, offer.email, { setsPassword: true });
  // Whoever prepared the account keeps no way into it: neither a link nor a phone.
  return saveUser(tx, visit.tenant, id, { phoneVerified: false, epoch: { increment: 1 } });
}

export function wrongAccount(): DomainError {
  return new DomainError(
    403,
    "wrong_account",
    "This invitation is for another address. Sign in with that one.",
  );
}

/** Whoever proves the address later would take the account over, with all that it was given. */
export function requireAddressProved(tenant: Tenant, user: User): void {
  if (mustProveAddress(tenant, user))
    throw new DomainError(403, "address_not_verified", "Verify the address that you signed up with first.");
}

async function accountFor(
  tx: Transaction,
  visit: Visit,
  offer: Offer,
  email: string,
  registration: Registration,
): Promise<User> {
  const { tenant } = visit;
  const holder = await findAddressHolder(tenant, email, tx);
  if (holder) {
    const user = await activateInvited(tx, visit, offer, holder);
    if (!user) throw alreadyActive();
    return user;
  }
  requireInvitedSignUp(tenant, offer.invitation.client);
  const user = await register(tx, visit, email, registration, {
    isProved: await provesAddress(tx, visit, offer),
    invitation: offer.invitation,
  });
  if (!user) throw alreadyActive();
  return user;
}

/** Adds what the invitation gives to the account that is signed in, and touches none of its credentials. */
export function acceptAsMember(self: Self, token: string): Promise<Invitation> {
  return changeOwnAccount(
    self,
    async (tx, user) => {
      const { invitation, email, mailed } = await takeOffer(tx, self, token);
      if (email !== null && email !== user.email) throw wrongAccount();
      if (!(await hasRequiredProvider(invitation, user.id, tx))) throw providerRequired(invitation);
      const member =
        email && mailed ? await proveAddress(tx, self, user, email, { isRegistrant: true }) : user;
      requireAddressProved(self.tenant, member);
      await grantInvitation(tx, self, invitation, member);
      return invitation;
    },
    { directory: true },
  );
}

export const InviteToken = z.string().trim().max(200);

export const Onboarding = z.object({ clientSlug: z.string().nullable(), onboardingPath: z.string() });

/** By way of a page that sees to it that the person can sign in again. */
export function landingOf({ client }: Invitation): string {
  return `/account/open${client ? `?${new URLSearchParams({ app: client.slug })}` : ""}`;
}

/** Where acceptance leads: on to the invitation's app, or to the start page. */
export function onboardingOf(invitation: Invitation): z.output<typeof Onboarding> {
  const { client } = invitation;
  return {
    clientSlug: client?.slug ?? null,
    onboardingPath: client ? landingOf(invitation) : "/",
  };
}
