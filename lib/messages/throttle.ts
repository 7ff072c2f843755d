import { setTimeout as sleep } from "node:timers/promises";
import { HOUR, MINUTE } from "@/lib/platform/clock";
import { addressBucket } from "@/lib/platform/network";
import { defineRateLimit } from "@/lib/platform/rate-limit";
import type { Tenant, Visit } from "@/lib/tenants/tenant";
import { type Channel, channelOf, requireChannel } from "./channels";
import type { MessageKind } from "./compose";

/** Longer than it takes to store a link and queue its message. */
const ANSWER_AFTER_MS = 150;

const COOLDOWNS = {
  request: defineRateLimit("send-request", { limit: 1, seconds: MINUTE }),
  resend: defineRateLimit("send-resend", { limit: 1, seconds: 30 }),
};
const perRecipient = defineRateLimit("send-recipient", { limit: 6, seconds: HOUR });
const perVisitor = {
  email: defineRateLimit("send-mail-address", { limit: 100, seconds: 15 * MINUTE }),
  // Each one costs the operator money.
  sms: defineRateLimit("send-sms-address", { limit: 30, seconds: HOUR }),
};

export interface Sending {
  kind: MessageKind;
  to: string;
  cooldown?: keyof typeof COOLDOWNS;
}

/** Throws 429 for a visitor who asks for too many messages. */
export function countSending(visit: Visit, channel: Channel): Promise<void> {
  return perVisitor[channel].spend([visit.tenant.id, addressBucket(visit.address)]);
}

/** Counts the sending, and is false for a recipient who has had enough. */
export async function maySend(visit: Visit, { kind, to, cooldown }: Sending): Promise<boolean> {
  const tenantId = visit.tenant.id;
  requireChannel(visit.tenant, channelOf(to));
  await countSending(visit, channelOf(to));
  if (cooldown && !(await COOLDOWNS[cooldown].allows([tenantId, kind, to]))) return false;
  return perRecipient.allows([tenantId, kind, to]);
}

/** The recipient has used a message, so the next one is no nuisance. */
export async function forgetSendings(tenant: Tenant, kind: MessageKind, to: string): Promise<void> {
  const limits =
    channelOf(to) === "email" ? [...Object.values(COOLDOWNS), perRecipient] : Object.values(COOLDOWNS);
  await Promise.all(limits.map((limit) => limit.reset([tenant.id, kind, to])));
}

/** For a request that anyone can make: neither the answer nor its time shows whether `send` found an account. */
export async function sendDiscreetly(
  visit: Visit,
  sending: Sending,
  send: () => Promise<void>,
): Promise<void> {
  const allowed = await maySend(visit, sending);
  await Promise.all([allowed && send(), sleep(ANSWER_AFTER_MS)]);
}
