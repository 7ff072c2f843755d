import { authEndpoint } from "@/lib/http/api-endpoint";
import { answerSignIn, SignInAnswer } from "@/lib/http/sign-in-answer";
import { newAttempt } from "@/lib/sign-in/attempt";
import { PasswordSignIn, provePassword } from "@/lib/sign-in/methods/password";

export const POST = authEndpoint({
  summary: "Sign in with a password, and an email address, a username or a phone number",
  body: PasswordSignIn,
  response: SignInAnswer,
  async handle({ visit, browser, body }) {
    const proof = await provePassword(visit, browser, body);
    return answerSignIn(visit, browser, newAttempt({ proof }));
  },
});
