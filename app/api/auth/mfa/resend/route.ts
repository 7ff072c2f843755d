import { z } from "zod";
import { authEndpoint } from "@/lib/http/api-endpoint";
import { LinkToken } from "@/lib/http/auth-schemas";
import { CODE_LENGTH } from "@/lib/links/codes";
import { issueMfaToken } from "@/lib/sign-in/attempt";
import { challengeOfToken } from "@/lib/sign-in/challenge";
import { sendSecondStepCode } from "@/lib/sign-in/second-step-code";

export const POST = authEndpoint({
  summary: "Send a challenge's code again, or by another channel",
  body: z.object({ mfaToken: LinkToken, method: z.enum(["email", "sms"]).optional() }),
  response: z.object({ mfaToken: z.string(), codeLength: z.number() }),
  async handle({ visit, browser: given, body }) {
    const { browser, attempt, step } = await challengeOfToken(visit, given, body.mfaToken);
    const channel =
      body.method ?? step.proof.sentCode?.channel ?? (step.plan.options.includes("email") ? "email" : "sms");
    await sendSecondStepCode(visit, attempt, step, channel);
    return { data: { mfaToken: await issueMfaToken(attempt), codeLength: CODE_LENGTH }, browser };
  },
});
