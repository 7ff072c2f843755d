import { codeDigest, newCode } from "@/lib/links/codes";
import type { Channel } from "@/lib/messages/channels";
import { sendMessage } from "@/lib/messages/send";
import { countSending } from "@/lib/messages/throttle";
import { SENT_CODE_LIFETIME } from "@/lib/mfa/message-factor";
import { fromNow, HOUR } from "@/lib/platform/clock";
import { transaction } from "@/lib/platform/database";
import { DomainError, isDomainError } from "@/lib/platform/errors";
import { defineRateLimit } from "@/lib/platform/rate-limit";
import type { Visit } from "@/lib/tenants/tenant";
import { CONTACT_FIELDS } from "@/lib/users/contact";
import { reviseProof, type StoredAttempt } from "./attempt";
import { journeyOfAttempt, voiceFor } from "./journey";
import type { StepNamed } from "./next-step";

const codesPerUser = defineRateLimit("second-step-codes", { limit: 15, seconds: HOUR });

/** It replaces any code that was sent before, and gives no further tries. Gives the attempt as it then is. */
export async function sendSecondStepCode(
  visit: Visit,
  attempt: StoredAttempt,
  { user, proof, plan }: StepNamed<"second_factor">,
  channel: Channel,
): Promise<StoredAttempt> {
  const { tenant } = visit;
  const address = user[CONTACT_FIELDS[channel].address];
  if (!address || !plan.options.includes(channel)) {
    throw new DomainError(409, "factor_unavailable", "This sign-in cannot use that factor.");
  }
  await countSending(visit, channel);
  await codesPerUser.spend([tenant.id, user.id, channel]);
  const voice = await voiceFor(visit, await journeyOfAttempt(tenant, attempt), user);
  const code = newCode();
  const expiresAt = fromNow(SENT_CODE_LIFETIME).getTime();
  const sentCode = { channel, address, digest: codeDigest(tenant, attempt.id, code), expiresAt };
  return transaction(async (tx) => {
    if (!(await reviseProof(attempt, { ...proof, sentCode }, tx))) return attempt;
    await sendMessage(tx, tenant, {
      ...voice,
      kind: "secondStep",
      to: address,
      code,
      lifetime: SENT_CODE_LIFETIME,
    });
    return { ...attempt, proof: { ...proof, sentCode } };
  });
}

/** If the factor to ask for first needs a message, it goes out without the person asking. */
export async function sendFirstCode(visit: Visit, attempt: StoredAttempt, step: StepNamed<"second_factor">) {
  const [first] = step.plan.options;
  if (step.proof.sentCode || (first !== "email" && first !== "sms")) return;
  await sendSecondStepCode(visit, attempt, step, first).catch((error: unknown) => {
    // The step's other factors still work, and asking for a code there shows this refusal.
    if (!isDomainError(error) || error.code !== "rate_limited") throw error;
  });
}
