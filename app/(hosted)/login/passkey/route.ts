import { hostedForm } from "@/lib/http/hosted-form";
import { credentialIn, JOURNEY_FIELDS, signInBy } from "@/lib/http/journey-form";
import { Assertion } from "@/lib/mfa/passkeys/assertion";
import { provePasskey } from "@/lib/sign-in/methods/passkey";

export const POST = hostedForm({
  page: "/login",
  carry: JOURNEY_FIELDS,
  handle: (submission) =>
    signInBy(submission, () => provePasskey(submission.visit, credentialIn(submission.fields, Assertion))),
});
