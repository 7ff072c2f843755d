import { z } from "zod";
import { authEndpoint } from "@/lib/http/api-endpoint";
import { answerSignIn, SignInAnswer } from "@/lib/http/sign-in-answer";
import { pickLocale } from "@/lib/i18n/messages";
import {
  Acceptance,
  acceptAsNewcomer,
  InviteToken,
  Onboarding,
  onboardingOf,
} from "@/lib/invitations/accept";
import { withToken } from "@/lib/sessions/session";
import { newAttempt } from "@/lib/sign-in/attempt";
export const POST = authEndpoint({
  summary: "Accept an invitation with a new account",
  body: Acceptance.extend({ token: InviteToken }),
  response: SignInAnswer.extend(Onboarding.shape).extend({ userId: z.string().optional() }),
  async handle({ visit, browser, body: { token, ...input } }) {
    const { invitation, proof } = await acceptAsNewcomer(visit, token, input, pickLocale(visit.languages));
    const onboarding = onboardingOf(invitation);
    if (!proof) {
      return {
        data: {
          ...onboarding,
          authenticated: false,
          requirePasswordReset: false,
          verificationRequired: true,
        },
      };
    }
    const attempt = newAttempt({ proof, returnTo: onboarding.onboardingPath });
    return answerSignIn(visit, withToken(browser), attempt, { ...onboarding, userId: proof.userId });
  },
});
