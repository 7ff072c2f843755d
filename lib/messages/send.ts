import { DAY, epochSeconds, MINUTE } from "@/lib/platform/clock";
import { transaction, type Transaction } from "@/lib/platform/database";
import { enqueue, type Job } from "@/lib/platform/jobs";
import { runtime } from "@/lib/platform/runtime";
import { type Tenant, tenantById } from "@/lib/tenants/tenant";
import { canSend, channelOf, mailRoute } from "./channels";
import { composeMail, composeSms, type Message } from "./compose";
import { type Delivery, failure } from "./delivery";
import { keepInMailbox } from "./mailbox";
import { deliverBySmtp } from "./smtp";
import { deliverByTwilio } from "./twilio";

const MAX_RETRY_DELAY = 5 * MINUTE;

/** RFC 5321 §4.5.4.1 asks mail servers to keep trying for four or five days. */
const GIVE_UP_AFTER = 7 * DAY;

interface QueuedMessage {
  tenantId: string;
  /** It holds a link or a code. */
  messageSealed: string;
  queuedAt: number;
  failures: number;
}

/** Sends it once the transaction has committed, or not at all if its channel is off. */
export async function sendMessage(tx: Transaction, tenant: Tenant, message: Message): Promise<void> {
  const channel = channelOf(message.to);
  if (!canSend(tenant, channel)) return;
  const messageSealed = runtime().vault.seal(`message:${tenant.id}`, JSON.stringify(message));
  const queued = { tenantId: tenant.id, messageSealed, queuedAt: epochSeconds(), failures: 0 };
  await enqueue(tx, channel === "email" ? sendMailJob : sendSmsJob, queued);
}

async function deliver(tenant: Tenant, message: Message): Promise<Delivery> {
  if (channelOf(message.to) === "sms") return deliverByTwilio(message.to, composeSms(message, tenant.name));
  const mail = await composeMail(message, tenant);
  return mailRoute(tenant) === "mailbox" ? keepInMailbox(tenant, mail) : deliverBySmtp(tenant, mail);
}

/** The queue's own retries are few, and their delay has no bound, so this job queues its next try itself. */
function deliveryJob(name: string): Job<QueuedMessage> {
  const job: Job<QueuedMessage> = {
    name,
    together: 5,
    async run(queued) {
      const { vault, log } = runtime();
      const tenant = await tenantById(queued.tenantId);
      if (!tenant) return;
      const message = JSON.parse(vault.open(`message:${tenant.id}`, queued.messageSealed)) as Message;
      const delivery = await deliver(tenant, message).catch(failure);
      if (delivery.outcome === "sent") return;

      const failures = queued.failures + 1;
      const facts = { job: name, kind: message.kind, cause: delivery.cause, failures };
      if (delivery.outcome === "refused" || epochSeconds() > queued.queuedAt + GIVE_UP_AFTER) {
        return log.error(facts, "message not delivered");
      }
      log.warn(facts, "message delayed");
      const delay = Math.min(Math.ceil(1.5 ** failures), MAX_RETRY_DELAY);
      await transaction((tx) => enqueue(tx, job, { ...queued, failures }, delay));
    },
  };
  return job;
}

// Two queues, so that trouble with one channel does not hold up the other.
export const sendMailJob = deliveryJob("send-mail");
export const sendSmsJob = deliveryJob("send-sms");
