import { z } from "zod";
import { answerStep, hostedForm } from "@/lib/http/hosted-form";
import { NewPassword } from "@/lib/passwords/policy";
import { validate } from "@/lib/platform/validation";
import { advance } from "@/lib/sign-in/advance";
import { newAttempt } from "@/lib/sign-in/attempt";
import { recoverAccount } from "@/lib/sign-in/methods/recovery-link";
import { changeRequiredPassword } from "@/lib/sign-in/steps";

const Form = z.object({ password: NewPassword });

export const POST = hostedForm({
  page: "/reset-password",
  carry: ["attempt", "client_slug", "token"],
  async handle(submission) {
    const { visit, browser, fields } = submission;
    const { password } = validate(Form, fields);
    if (fields.attempt) {
      return answerStep(submission, (attempt) => changeRequiredPassword(visit, browser, attempt, password));
    }
    const proof = await recoverAccount(visit, fields.token ?? "", password);
    return advance(visit, browser, newAttempt({ proof }));
  },
});
