// Email and SMS codes as factors, and the code by which a person proves a phone number.
import { pickLocale } from "@/lib/i18n/messages";
import { createLinkWithCode, requireLinkByCode, wrongCode } from "@/lib/links/codes";
import { linksHeldBy, redeemLink } from "@/lib/links/links";
import { type Channel, channelOf } from "@/lib/messages/channels";
import { sendMessage } from "@/lib/messages/send";
import { forgetSendings, maySend } from "@/lib/messages/throttle";
import { HOUR, MINUTE } from "@/lib/platform/clock";
import type { Transaction } from "@/lib/platform/database";
import { invalidField } from "@/lib/platform/errors";
import { defineRateLimit } from "@/lib/platform/rate-limit";
import { CONTACT_FIELDS } from "@/lib/users/contact";
import type { User } from "@/lib/users/directory";
import { adoptPhone } from "@/lib/users/phone";
import { changeOwnAccount } from "@/lib/users/self";
import { addFactor, type Enrolled, requireEnrollable, requireProvedAddress } from "./enrolment";
import type { Confirmed } from "./step-up";

export const SENT_CODE_LIFETIME = 10 * MINUTE;

const codesPerUser = defineRateLimit("contact-codes", { limit: 10, seconds: HOUR });

const holderOf = (self: Confirmed, channel: Channel) => `${self.confirmedIn}:${channel}`;

export async function sendContactCode(self: Confirmed, address: string, uiLocales?: string): Promise<void> {
  const { tenant } = self;
  // Someone who signed up with a mistyped number may put it right.
  if (self.user.email) requireProvedAddress(self);
  await codesPerUser.spend([tenant.id, self.user.id]);
  if (!(await maySend(self, { kind: "contactCode", to: address, cooldown: "resend" }))) return;
  await changeOwnAccount(self, async (tx, user) => {
    const [lifetime, holder] = [SENT_CODE_LIFETIME, holderOf(self, channelOf(address))];
    const { code } = await createLinkWithCode(tx, tenant, {
      purpose: "contact_code",
      lifetime,
      user,
      address,
      holder,
    });
    const locale = pickLocale(uiLocales, user.locale, self.languages);
    await sendMessage(tx, tenant, { kind: "contactCode", to: address, locale, code, lifetime });
  });
}

/** Where the code that is waiting to be typed went. */
export async function pendingContact(self: Confirmed, channel: Channel): Promise<string | undefined> {
  const [link] = await linksHeldBy(self.tenant, "contact_code", holderOf(self, channel));
  return link?.userId === self.user.id ? (link.address ?? undefined) : undefined;
}

async function redeemContactCode<Result>(
  self: Confirmed,
  channel: Channel,
  code: string,
  apply: (tx: Transaction, user: User) => Promise<Result>,
): Promise<Result> {
  const link = await requireLinkByCode(self, "contact_code", holderOf(self, channel), code);
  const { address } = link;
  if (!address || link.userId !== self.user.id) throw wrongCode();
  const prove = async (tx: Transaction, user: User | null) => {
    if (user && channel === "sms") return apply(tx, await adoptPhone(tx, self, user, address));
    return user?.email === address ? apply(tx, user) : undefined;
  };
  const result = await redeemLink(self.tenant, link, prove, { directory: true });
  await forgetSendings(self.tenant, "contactCode", address);
  return result;
}

export function confirmPhone(self: Confirmed, code: string): Promise<User> {
  return redeemContactCode(self, "sms", code, (_, user) => Promise.resolve(user));
}

/** A `phone` becomes the account's number once its code has come back. */
export async function beginMessageFactor(
  self: Confirmed,
  channel: Channel,
  given: { phone?: string; uiLocales?: string },
) {
  await requireEnrollable(self, channel);
  const address = (channel === "sms" ? given.phone : undefined) ?? self.user[CONTACT_FIELDS[channel].address];
  if (!address) throw invalidField("phone", "required", "This field is required.");
  await sendContactCode(self, address, given.uiLocales);
  return address;
}

export function activateMessageFactor(self: Confirmed, channel: Channel, code: string): Promise<Enrolled> {
  return redeemContactCode(self, channel, code, (tx, user) => addFactor(tx, { ...self, user }, channel));
}
