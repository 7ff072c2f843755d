import { z } from "zod";
import { authEndpoint } from "@/lib/http/api-endpoint";
import { FactorParams } from "@/lib/http/auth-schemas";
import { answerEnrolment, EnrolmentAnswer } from "@/lib/http/sign-in-answer";
import { TypedCode } from "@/lib/links/codes";
import { activateMessageFactor } from "@/lib/mfa/message-factor";
import { activateTotp } from "@/lib/mfa/totp-factor";
import { enrollerOfBrowser } from "@/lib/sign-in/enrolment-step";

export const POST = authEndpoint({
  summary: "Finish adding a factor with one of its codes",
  params: FactorParams,
  body: z.object({ code: TypedCode }),
  response: EnrolmentAnswer,
  async handle({ visit, browser, params: { type }, body: { code } }) {
    const self = await enrollerOfBrowser(visit, browser);
    const enrolled = await (type === "totp"
      ? activateTotp(self, code)
      : activateMessageFactor(self, type, code));
    return answerEnrolment(self, browser, enrolled);
  },
});
