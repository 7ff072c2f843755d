import { z } from "zod";
import { answerStep, hostedForm } from "@/lib/http/hosted-form";
import { JOURNEY_FIELDS } from "@/lib/http/journey-form";
import { NewPassword } from "@/lib/passwords/policy";
import { validate } from "@/lib/platform/validation";
import { resetPassword } from "@/lib/sign-in/methods/password-reset";
import { changeRequiredPassword, resumeJourney } from "@/lib/sign-in/steps";

const Form = z.object({ password: NewPassword });

export const POST = hostedForm({
  page: "/reset-password",
  carry: [...JOURNEY_FIELDS, "token"],
  async handle(submission) {
    const { visit, browser, fields } = submission;
    const { password } = validate(Form, fields);
    if (fields.attempt) {
      return answerStep(submission, async (attempt) => {
        await changeRequiredPassword(visit, browser, attempt, password);
      });
    }
    const { journey, proof } = await resetPassword(visit, fields.token ?? "", password);
    return resumeJourney(visit, browser, journey, proof);
  },
});
