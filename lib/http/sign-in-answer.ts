// What the JSON API says of a sign-in, whichever call moved it on.
import { z } from "zod";
import { deniedByRule } from "@/lib/access-rules/judge";
import type { Ticket } from "@/lib/links/codes";
import type { Enrolled } from "@/lib/mfa/enrolment";
import type { Browser } from "@/lib/sessions/session";
import { advance } from "@/lib/sign-in/advance";
import { type Attempt, issueMfaToken, newAttempt } from "@/lib/sign-in/attempt";
import { countEnrolment, type Enroller, stepUpByEnrolment } from "@/lib/sign-in/enrolment-step";
import { confirmVerification } from "@/lib/sign-in/methods/verification";
import type { Visit } from "@/lib/tenants/tenant";
import { UserView } from "@/lib/users/schema";
import { findUser, viewUser } from "@/lib/users/directory";

export const SignInAnswer = z.object({
  authenticated: z.boolean(),
  user: UserView.optional(),
  requirePasswordReset: z.boolean(),
  mfaRequired: z.boolean().optional(),
  mfaToken: z.string().optional(),
  methods: z.array(z.string()).optional(),
  mfaEnrollmentRequired: z.boolean().optional(),
  verificationRequired: z.boolean().optional(),
  continueUrl: z.string().optional(),
});

/** Carries the attempt on, and says how far it got. `extra` is what the call has to say besides. */
export async function answerSignIn<Extra extends object>(
  visit: Visit,
  before: Browser,
  given: Attempt,
  extra = {} as Extra,
) {
  const { step, attempt, destination, browser } = await advance(visit, before, given);
  if (step.name === "refused" && step.error.reason === "access_rule_denied") throw deniedByRule();
  const authenticated = step.name === "done";
  const user = authenticated ? await findUser(visit.tenant, step.session.userId) : null;
  const data: z.input<typeof SignInAnswer> = {
    authenticated,
    user: user ? viewUser(user) : undefined,
    requirePasswordReset: step.name === "password_change",
    continueUrl: !authenticated && typeof destination === "string" ? destination : undefined,
  };
  if (step.name === "second_factor" && attempt) {
    data.mfaRequired = true;
    data.mfaToken = await issueMfaToken(attempt);
    data.methods = step.plan.options.filter((option) => option !== "recovery_code");
  }
  if (step.name === "enrolment") data.mfaEnrollmentRequired = true;
  if (step.name === "verification") data.verificationRequired = true;
  return { data: { ...extra, ...data }, browser };
}

export const EnrolmentAnswer = SignInAnswer.extend({ recoveryCodes: z.array(z.string()).optional() });

/** A sign-in or a session that was waiting for the factor goes on. */
export async function answerEnrolment<Added extends Enrolled>(
  self: Enroller,
  browser: Browser,
  enrolled: Added,
) {
  const attempt = (await countEnrolment(self, enrolled)) ?? stepUpByEnrolment(self, enrolled);
  if (attempt) return answerSignIn(self, browser, attempt, enrolled);
  return { data: { ...enrolled, authenticated: true, requirePasswordReset: false }, browser };
}

export const VerificationAnswer = SignInAnswer.partial().extend({ verified: z.boolean(), msg: z.string() });

export async function answerVerification(
  visit: Visit,
  browser: Browser,
  ticket: Ticket,
  password: string | undefined,
) {
  const { proof } = await confirmVerification(visit, browser, ticket, { password, isScript: true });
  const verified = { verified: true, msg: "The address has been verified." };
  if (!proof) return { data: verified };
  // The caller decides for itself whether to offer a passkey.
  return answerSignIn(visit, browser, newAttempt({ proof: { ...proof, wantsPasskey: false } }), verified);
}
