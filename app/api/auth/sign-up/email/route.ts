import { authEndpoint } from "@/lib/http/api-endpoint";
import { JourneyFields } from "@/lib/http/auth-schemas";
import { answerSignIn, SignInAnswer } from "@/lib/http/sign-in-answer";
import { withToken } from "@/lib/sessions/session";
import { newAttempt } from "@/lib/sign-in/attempt";
import { checkedJourney } from "@/lib/sign-in/journey";
import { SignUp, signUp } from "@/lib/sign-in/methods/sign-up";

export const POST = authEndpoint({
  summary: "Create an account, where sign-up is open",
  body: SignUp.extend(JourneyFields.shape),
  response: SignInAnswer,
  async handle({ visit, browser: given, body }) {
    const browser = withToken(given);
    const { proof } = await signUp(visit, browser, body, await checkedJourney(visit.tenant, browser, body));
    if (proof) return answerSignIn(visit, browser, newAttempt({ proof }), { verificationRequired: false });
    return {
      data: { authenticated: false, requirePasswordReset: false, verificationRequired: true },
      browser,
    };
  },
});
