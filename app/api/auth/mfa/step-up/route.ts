import { authEndpoint } from "@/lib/http/api-endpoint";
import { answerSignIn, SignInAnswer } from "@/lib/http/sign-in-answer";
import { withToken } from "@/lib/sessions/session";
import { stepUp } from "@/lib/sign-in/challenge";
import { TypedPassword } from "@/lib/sign-in/methods/password";
import { SecondStepAnswer } from "@/lib/sign-in/second-step";

export const POST = authEndpoint({
  summary: "Confirm that it is still the person, ahead of a sensitive change",
  body: SecondStepAnswer.extend({ password: TypedPassword.optional() }),
  response: SignInAnswer,
  async handle({ visit, browser: given, body }) {
    const browser = withToken(given);
    return answerSignIn(visit, browser, await stepUp(visit, browser, body));
  },
});
