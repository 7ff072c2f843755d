import { z } from "zod";
import { canSend, channelOf, requireChannel } from "@/lib/messages/channels";
import { sendMessage } from "@/lib/messages/send";
import { maySend, sendDiscreetly } from "@/lib/messages/throttle";
import { hashChosenPassword } from "@/lib/passwords/breaches";
import { NewPassword } from "@/lib/passwords/policy";
import { MINUTE } from "@/lib/platform/clock";
import { digest } from "@/lib/platform/crypto";
import { transaction } from "@/lib/platform/database";
import { conflict, invalidField } from "@/lib/platform/errors";
import { addressBucket } from "@/lib/platform/network";
import { defineRateLimit } from "@/lib/platform/rate-limit";
import { blankAsNull, optionalText } from "@/lib/platform/validation";
import type { BoundBrowser } from "@/lib/sessions/session";
import { lockDirectory, tenantUrl, type Visit } from "@/lib/tenants/tenant";
import { findUserReachedAt, mainAddress } from "@/lib/users/contact";
import { maySignIn } from "@/lib/users/directory";
import { Email, MAX_NAME_LENGTH, Phone } from "@/lib/users/schema";
import { ChosenUsername, requireAllowedUsername, requireFreeUsername } from "@/lib/users/usernames";
import { clientOfJourney, type Journey, voiceFor } from "../journey";
import { type Proof, proofOf } from "../proof";
import { register, type Registration, requireSignUpAllowed, verifiesFirst } from "../registration";
import { callerDigestOf, queueVerification, type VerificationData } from "../verification-request";

export const SignUp = z.object({
  email: blankAsNull(Email).optional(),
  phone: blankAsNull(Phone).optional(),
  name: optionalText(MAX_NAME_LENGTH),
  username: blankAsNull(ChosenUsername).optional(),
  /** Without one, the person proves their address and is then offered a passkey. */
  password: NewPassword.optional(),
});

const signUps = defineRateLimit("sign-up", { limit: 100, seconds: 15 * MINUTE });

/** Gives a proof if the account exists now, and none if a message to `address` must be answered first. */
export async function signUp(
  visit: Visit,
  browser: BoundBrowser,
  input: z.output<typeof SignUp>,
  journey: Journey,
): Promise<{ address: string; proof: Proof | undefined }> {
  const { tenant } = visit;
  const client = await clientOfJourney(tenant, journey);
  requireSignUpAllowed(tenant, client);
  const address = mainAddress(input);
  if (!address) throw invalidField("email", "required", "This field is required.");
  if (input.email && input.phone) {
    // Storing a number that nobody has proved would show whether another account has it.
    throw invalidField(
      "phone",
      "invalid_combination",
      "Give one of email and phone. The other can be added afterwards.",
    );
  }
  const waits = verifiesFirst(tenant, client) || input.password === undefined;
  if (waits || channelOf(address) === "sms") requireChannel(tenant, channelOf(address));

  await signUps.spend([tenant.id, addressBucket(visit.address)]);
  requireAllowedUsername(tenant, input.username);
  if (input.username) await requireFreeUsername(tenant, input.username);
  const registration = {
    name: input.name ?? undefined,
    username: input.username ?? undefined,
    passwordHash: input.password && (await hashChosenPassword(tenant, input.password)),
    locale: (await voiceFor(visit, journey, null)).locale,
  };
  const data = { journey, browserDigest: digest(browser.tokens[0]), callerDigest: callerDigestOf(visit) };
  if (!waits) return { address, proof: await registerAtOnce(visit, address, registration, data) };
  await askForProof(visit, address, { ...data, registration });
  return { address, proof: undefined };
}

/** No account is made yet, so nothing that a stranger can try afterwards shows whether there was one. */
function askForProof(visit: Visit, address: string, data: VerificationData): Promise<void> {
  const { tenant } = visit;
  // No cooldown: each sign-up has its own password, and a stranger's must not hold back the owner's.
  return sendDiscreetly(visit, { kind: "verification", to: address }, async () => {
    const user = await findUserReachedAt(tenant, address);
    const voice = await voiceFor(visit, data.journey, user);
    await transaction(async (tx) => {
      if (!user) return queueVerification(tx, tenant, voice, { address, user, data });
      const link = tenantUrl(tenant, "/login", { ui_locales: voice.locale });
      if (maySignIn(user))
        await sendMessage(tx, tenant, { ...voice, kind: "alreadyRegistered", to: address, link });
    });
  });
}

/** Being signed in at once cannot be faked for a taken address, so this way has to say that it is taken. */
async function registerAtOnce(
  visit: Visit,
  address: string,
  registration: Registration,
  data: VerificationData,
) {
  const { tenant } = visit;
  const voice = await voiceFor(visit, data.journey, null);
  const sendsLink =
    tenant.settings.signupVerification === "optional" &&
    canSend(tenant, channelOf(address)) &&
    (await maySend(visit, { kind: "verification", to: address }));
  return transaction(async (tx) => {
    await lockDirectory(tx, tenant);
    if (registration.username) await requireFreeUsername(tenant, registration.username, undefined, tx);
    const user = await register(tx, visit, address, registration, { isProved: false });
    if (!user)
      throw conflict(channelOf(address) === "email" ? "email" : "phone", "This address has an account.");
    if (sendsLink) await queueVerification(tx, tenant, voice, { address, user, data });
    return proofOf(user, "password");
  });
}
