import { answerStep, hostedForm } from "@/lib/http/hosted-form";
import { validate } from "@/lib/platform/validation";
import { advance } from "@/lib/sign-in/advance";
import { newAttempt, safeReturnTo, updateAttempt } from "@/lib/sign-in/attempt";
import { PasswordSignIn, provePassword } from "@/lib/sign-in/methods/password";

export const POST = hostedForm({
  page: "/login",
  carry: ["attempt", "client_slug", "returnTo"],
  keep: ["email"],
  async handle(submission) {
    const { visit, browser, fields } = submission;
    const prove = () => provePassword(visit, browser, validate(PasswordSignIn, fields));
    if (!fields.attempt) {
      const returnTo = safeReturnTo(fields.returnTo) ?? null;
      return advance(visit, browser, newAttempt({ proof: await prove(), returnTo }));
    }
    // Only the proof is stored here. A double click abandons the first answer, and must not lose a code with it.
    return answerStep(submission, async (attempt) => {
      await updateAttempt(attempt, { proof: await prove() });
    });
  },
});
