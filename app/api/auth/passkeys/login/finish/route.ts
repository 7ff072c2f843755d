import { authEndpoint } from "@/lib/http/api-endpoint";
import { answerSignIn, SignInAnswer } from "@/lib/http/sign-in-answer";
import { Assertion } from "@/lib/mfa/passkeys/assertion";
import { newAttempt } from "@/lib/sign-in/attempt";
import { provePasskey } from "@/lib/sign-in/methods/passkey";

export const POST = authEndpoint({
  summary: "Sign in with a passkey",
  body: Assertion,
  response: SignInAnswer,
  async handle({ visit, browser, body }) {
    return answerSignIn(visit, browser, newAttempt({ proof: await provePasskey(visit, body) }));
  },
});
