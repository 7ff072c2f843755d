// An invitation that is accepted by signing in with a provider.
import { by } from "@/lib/audit/audit";
import {
  activateInvited,
  lockOffer,
  type Offer,
  provesAddress,
  requireAddressProved,
  wrongAccount,
} from "@/lib/invitations/accept";
import { grantInvitation } from "@/lib/invitations/grant";
import { type Invitation, requireInvitedSignUp, requireProviderFits } from "@/lib/invitations/invitation";
import { spendLink } from "@/lib/links/links";
import { factorsOf, hasFactor } from "@/lib/mfa/factors";
import { type Transaction, transaction } from "@/lib/platform/database";
import type { UpstreamAccount } from "@/lib/providers/account";
import { linkAccount } from "@/lib/providers/identities";
import type { Provider } from "@/lib/providers/provider";
import { proveAddress } from "@/lib/sign-in/claim";
import { createNewcomer } from "@/lib/sign-in/newcomer";
import type { Visit } from "@/lib/tenants/tenant";
import { addAlias, findAddressOrAliasHolder } from "@/lib/users/aliases";
import { findUser, maySignIn, type User } from "@/lib/users/directory";
import { type Admission, admitLinked, admitToHolder } from "./admit";

/** The invited address may be another than the account's own, if the token proves it and it is nobody else's. */
async function takeInvitedAddress(tx: Transaction, visit: Visit, offer: Offer, user: User): Promise<User> {
  const { email, mailed } = offer;
  if (email === null) return user;
  if (email === user.email)
    return mailed ? proveAddress(tx, visit, user, email, { isRegistrant: true }) : user;
  const holder = await findAddressOrAliasHolder(visit.tenant, email, tx);
  if (holder ? holder.id !== user.id : !(await provesAddress(tx, visit, offer))) throw wrongAccount();
  await addAlias(tx, by(visit, "user", user.id), user.id, email);
  return user;
}

async function createInvited(
  tx: Transaction,
  visit: Visit,
  offer: Offer,
  account: UpstreamAccount,
): Promise<User> {
  const { invitation } = offer;
  requireInvitedSignUp(visit.tenant, invitation.client);
  const isProved = await provesAddress(tx, visit, offer);
  // An address that neither the provider nor the token proves is kept only if the inviter chose it.
  const takesOwn =
    account.emailVerified && (offer.email === null || offer.email === account.email || isProved);
  return createNewcomer(tx, visit, {
    ...account,
    firstName: account.firstName ?? invitation.givenName ?? undefined,
    lastName: account.lastName ?? invitation.familyName ?? undefined,
    email: takesOwn ? account.email : (offer.email ?? undefined),
    emailVerified: takesOwn || isProved,
    origin: { invitation },
  });
}

/** Gives the account that the provider's is then linked to, or one that the person must first prove. */
async function accountForOffer(
  tx: Transaction,
  visit: Visit,
  offer: Offer,
  provider: Provider,
  account: UpstreamAccount,
) {
  const { tenant } = visit;
  const linked = await admitLinked(tx, visit, provider, account);
  if (linked) return { user: linked, isNew: false };

  const invited = offer.email && (await findAddressOrAliasHolder(tenant, offer.email, tx));
  const activated =
    invited && invited.email === offer.email ? await activateInvited(tx, visit, offer, invited) : undefined;
  const holder =
    invited ||
    (account.emailVerified && account.email && (await findAddressOrAliasHolder(tenant, account.email, tx)));
  if (holder && !activated) return { admission: await admitToHolder(tx, visit, provider, account, holder) };

  const user = activated ?? (await createInvited(tx, visit, offer, account));
  await linkAccount(tx, visit, user, provider, account, { isNewUser: true });
  return { user, isNew: true };
}

/** `invitation` is left out if it is not accepted yet. Its page then comes again after the sign-in. */
export function admitInvited(
  visit: Visit,
  token: string,
  { provider, account }: { provider: Provider; account: UpstreamAccount },
  isSignedIn: (user: User) => boolean,
) {
  return transaction(async (tx): Promise<Admission & { invitation?: Invitation }> => {
    const offer = await lockOffer(tx, visit, token);
    const { invitation } = offer;
    requireProviderFits(invitation, provider.slug);
    const found = await accountForOffer(tx, visit, offer, provider, account);
    if (found.admission) return found.admission;
    if (!maySignIn(found.user)) return { user: found.user, isProven: true };
    // The provider is only a first factor, which changes no account that has a second.
    const isGuarded = !found.isNew && hasFactor(await factorsOf(found.user.id, tx));
    if (isGuarded && !isSignedIn(found.user)) return { user: found.user, isProven: true };

    if (offer.link) await spendLink(tx, offer.link);
    const user = await takeInvitedAddress(tx, visit, offer, found.user);
    if (!found.isNew) requireAddressProved(visit.tenant, user);
    await grantInvitation(tx, visit, invitation, (await findUser(visit.tenant, user.id, tx)) ?? user);
    return { user, isProven: true, invitation };
  });
}
