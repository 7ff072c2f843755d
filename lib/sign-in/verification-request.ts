import { createLinkWithCode } from "@/lib/links/codes";
import { type Link, linksHeldBy } from "@/lib/links/links";
import { channelOf } from "@/lib/messages/channels";
import { sendMessage } from "@/lib/messages/send";
import { maySend, sendDiscreetly, type Sending } from "@/lib/messages/throttle";
import { MINUTE } from "@/lib/platform/clock";
import { digest } from "@/lib/platform/crypto";
import { transaction, type Transaction } from "@/lib/platform/database";
import { type BoundBrowser, type Browser, isSameBrowser } from "@/lib/sessions/session";
import { type Tenant, tenantUrl, type Visit } from "@/lib/tenants/tenant";
import { findUserReachedAt, mainAddress, verifiedAddress } from "@/lib/users/contact";
import { maySignIn, type User } from "@/lib/users/directory";
import type { StoredAttempt } from "./attempt";
import { type Journey, journeyOfAttempt, voiceFor } from "./journey";
import type { Registration } from "./registration";

const SMS_LIFETIME = 15 * MINUTE;

/** Stored with the link, so its fields may only ever be added to. */
export interface VerificationData {
  journey: Journey;
  /** Set if the account is to be made once the address is proved. */
  registration?: Registration;
  /** The browser that signed up, or that has shown the account's password. */
  browserDigest?: string;
  /** Of the network address and the user agent that signed up. */
  callerDigest?: string;
}

export function verificationData(link: Link): VerificationData {
  return link.data as unknown as VerificationData;
}

export function callerDigestOf({ address, userAgent }: Visit): string {
  return digest(JSON.stringify([address, userAgent]));
}

export async function queueVerification(
  tx: Transaction,
  tenant: Tenant,
  voice: Awaited<ReturnType<typeof voiceFor>>,
  { address, user, data }: { address: string; user: User | null; data: VerificationData },
): Promise<void> {
  const { verificationTtl } = tenant.settings;
  const lifetime = channelOf(address) === "sms" ? Math.min(SMS_LIFETIME, verificationTtl) : verificationTtl;
  const { token, code } = await createLinkWithCode(tx, tenant, {
    purpose: "verification",
    lifetime,
    user,
    address,
    data,
  });
  const link = tenantUrl(tenant, "/verify", {
    client_slug: data.journey.clientSlug,
    ui_locales: voice.locale,
    token,
  });
  await sendMessage(tx, tenant, { ...voice, kind: "verification", to: address, link, code, lifetime });
}

async function sendVerification(visit: Visit, address: string, user: User | null, data: VerificationData) {
  const voice = await voiceFor(visit, data.journey, user);
  await transaction((tx) => queueVerification(tx, visit.tenant, voice, { address, user, data }));
}

/** For an account whose address is not verified, or for a sign-up that waits for its address to be. */
export function requestVerification(
  visit: Visit,
  browser: Browser,
  address: string,
  { journey, cooldown }: { journey: Journey; cooldown: Sending["cooldown"] },
): Promise<void> {
  return sendDiscreetly(visit, { kind: "verification", to: address, cooldown }, async () => {
    const user = await findUserReachedAt(visit.tenant, address);
    const earlier = (await linksHeldBy(visit.tenant, "verification", address))
      .filter(({ userId, userEpoch }) => userId === (user?.id ?? null) && userEpoch === (user?.epoch ?? null))
      .map(verificationData);
    const ours = earlier.find(({ browserDigest }) => isSameBrowser(browser, browserDigest)) ?? earlier[0];

    const isDue = user
      ? maySignIn(user) && verifiedAddress(user, channelOf(address)) === null
      : ours?.registration;
    if (isDue)
      await sendVerification(visit, address, user, { ...ours, journey: { ...ours?.journey, ...journey } });
  });
}

/** For a sign-in that cannot go on until the address is proved. It sends once for each attempt. */
export async function sendVerificationForStep(
  visit: Visit,
  browser: BoundBrowser,
  attempt: StoredAttempt,
  user: User,
) {
  const address = mainAddress(user) ?? "";
  const earlier = await linksHeldBy(visit.tenant, "verification", address);
  if (earlier.some((link) => verificationData(link).journey.attemptId === attempt.id)) return;
  if (!(await maySend(visit, { kind: "verification", to: address }))) return;
  const journey = await journeyOfAttempt(visit.tenant, attempt);
  await sendVerification(visit, address, user, { journey, browserDigest: digest(browser.tokens[0]) });
}
