import { hostedForm } from "@/lib/http/hosted-form";
import { JOURNEY_FIELDS, signInBy } from "@/lib/http/journey-form";
import { validate } from "@/lib/platform/validation";
import { PasswordSignIn, provePassword } from "@/lib/sign-in/methods/password";

export const POST = hostedForm({
  page: "/login",
  carry: JOURNEY_FIELDS,
  keep: ["email"],
  handle(submission) {
    const { visit, browser, fields } = submission;
    return signInBy(submission, () => provePassword(visit, browser, validate(PasswordSignIn, fields)));
  },
});
