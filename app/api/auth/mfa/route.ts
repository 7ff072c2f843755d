import { authEndpoint } from "@/lib/http/api-endpoint";
import { LinkToken } from "@/lib/http/auth-schemas";
import { answerSignIn, SignInAnswer } from "@/lib/http/sign-in-answer";
import { describeFactors, FactorsView } from "@/lib/mfa/manage";
import { unauthenticated } from "@/lib/platform/errors";
import { challengeOfToken } from "@/lib/sign-in/challenge";
import { answerSecondStep, SecondStepAnswer } from "@/lib/sign-in/second-step";
import { findSignedIn } from "@/lib/users/self";

export const GET = authEndpoint({
  summary: "List the account's second factors",
  response: FactorsView,
  async handle({ visit, browser }) {
    // Also for a session that a mandate holds back, which needs this to find its way on.
    const self = await findSignedIn(visit, browser);
    if (!self) throw unauthenticated();
    return { data: await describeFactors(self) };
  },
});

export const POST = authEndpoint({
  summary: "Answer a challenge for a second factor",
  body: SecondStepAnswer.extend({ mfaToken: LinkToken }),
  response: SignInAnswer,
  async handle({ visit, browser: given, body }) {
    const { browser, attempt, step } = await challengeOfToken(visit, given, body.mfaToken);
    return answerSignIn(visit, browser, await answerSecondStep(visit, browser, attempt, step, body));
  },
});
