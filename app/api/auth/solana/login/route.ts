import { z } from "zod";
import { authEndpoint } from "@/lib/http/api-endpoint";
import { answerSignIn, SignInAnswer } from "@/lib/http/sign-in-answer";
import { newAttempt } from "@/lib/sign-in/attempt";
import { proveWallet, WalletOutput } from "@/lib/sign-in/methods/solana";

export const POST = authEndpoint({
  summary: "Sign in with a Solana wallet",
  body: z.object({ output: WalletOutput }),
  response: SignInAnswer,
  async handle({ visit, browser, body }) {
    return answerSignIn(visit, browser, newAttempt({ proof: await proveWallet(visit, body.output) }));
  },
});
