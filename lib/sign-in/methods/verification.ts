import { requireLinkByTicket, type Ticket } from "@/lib/links/codes";
import { findLink, type Link, redeemLink, userOfLink, voidLinks } from "@/lib/links/links";
import { channelOf } from "@/lib/messages/channels";
import { forgetSendings } from "@/lib/messages/throttle";
import { supportsPasskeys } from "@/lib/mfa/enrolment";
import { hashChosenPassword } from "@/lib/passwords/breaches";
import type { Transaction } from "@/lib/platform/database";
import { type Browser, isSameBrowser, knownBrowser } from "@/lib/sessions/session";
import type { Tenant, Visit } from "@/lib/tenants/tenant";
import { isReachedAt } from "@/lib/users/contact";
import type { User } from "@/lib/users/directory";
import { proveAddress } from "../claim";
import { clientOfJourney, type Journey } from "../journey";
import { type Proof, proofOf } from "../proof";
import { register, requireSignUpAllowed } from "../registration";
import { callerDigestOf, verificationData } from "../verification-request";

async function isInRegistrantsBrowser(tenant: Tenant, browser: Browser, link: Link): Promise<boolean> {
  if (isSameBrowser(browser, verificationData(link).browserDigest)) return true;
  const user = await userOfLink(tenant, link);
  return user !== undefined && (await knownBrowser(tenant, user, browser)) !== undefined;
}

/** What the link's page needs to know, if the link still works. Looking spends nothing. */
export async function inspectVerification(tenant: Tenant, browser: Browser, token: string) {
  const link = await findLink(tenant, "verification", token);
  const user = await userOfLink(tenant, link);
  if (!link?.address || (link.userId && !user)) return undefined;
  const passwordHash = user
    ? user.unclaimed && user.passwordHash
    : verificationData(link).registration?.passwordHash;
  // A stranger may have chosen that password, so it does not carry over to another browser.
  const needsPassword = Boolean(passwordHash) && !(await isInRegistrantsBrowser(tenant, browser, link));
  return { address: link.address, needsPassword };
}

interface Confirmation {
  /** For an account whose password does not carry over. */
  password?: string | undefined;
  /** A script that keeps no cookies and brings the token is known by its network address and user agent. */
  isScript?: boolean;
}

export interface Verified {
  journey: Journey;
  /** Set if the account has just become this person's, which signs them in. */
  proof: Proof | undefined;
}

export async function confirmVerification(
  visit: Visit,
  browser: Browser,
  ticket: Ticket,
  { password, isScript = false }: Confirmation,
): Promise<Verified> {
  const { tenant } = visit;
  const link = await requireLinkByTicket(visit, "verification", ticket);
  const address = link.address ?? "";
  const channel = channelOf(address);
  const { journey, registration, callerDigest } = verificationData(link);
  if (registration) requireSignUpAllowed(tenant, await clientOfJourney(tenant, journey));
  // A mailed link opens the hosted page, so nobody is led into the script's exception by a stranger's message.
  const isSameScript = isScript && "token" in ticket && !password && browser.tokens.length === 0;
  const isRegistrant =
    (await isInRegistrantsBrowser(tenant, browser, link)) ||
    (isSameScript && callerDigest === callerDigestOf(visit));
  const chosenHash = password && !isRegistrant ? await hashChosenPassword(tenant, password) : undefined;

  async function createAccount(tx: Transaction) {
    if (!registration) return undefined;
    const trusted = isRegistrant ? registration : { ...registration, passwordHash: chosenHash };
    const user = await register(tx, visit, address, trusted, { isProved: true });
    if (!user) return undefined;
    await voidLinks(tx, tenant, "verification", address);
    if (user.passwordHash) return { proof: proofOf(user, "password") };
    return { proof: { ...proofOf(user, channel), wantsPasskey: supportsPasskeys(tenant) } };
  }

  async function verifyAccount(tx: Transaction, before: User) {
    if (!isReachedAt(before, address)) return undefined;
    const user = await proveAddress(tx, visit, before, address, {
      isRegistrant,
      setsPassword: chosenHash !== undefined,
    });
    if (user.epoch === before.epoch) return { proof: undefined };
    await tx.db.user.update({ where: { id: user.id }, data: { passwordHash: chosenHash } });
    return { proof: proofOf(user, channel) };
  }

  const apply = (tx: Transaction, user: User | null) => (user ? verifyAccount(tx, user) : createAccount(tx));
  const { proof } = await redeemLink<Pick<Verified, "proof">>(tenant, link, apply, { directory: true });
  await forgetSendings(tenant, "verification", address);
  return { journey, proof };
}
