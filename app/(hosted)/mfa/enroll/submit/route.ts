import { doneAt, requireShownUser, showRecoveryCodes } from "@/lib/http/account-form";
import { EnrollableParams } from "@/lib/http/auth-schemas";
import type { Onward } from "@/lib/http/browser-endpoint";
import { answerStep, hostedForm, type Submission } from "@/lib/http/hosted-form";
import {
  CodeForm,
  credentialIn,
  JOURNEY_FIELDS,
  journeyFields,
  journeyIn,
  journeyUrl,
} from "@/lib/http/journey-form";
import { PasskeyName } from "@/lib/mfa/manage";
import { activateMessageFactor, beginMessageFactor, pendingContact } from "@/lib/mfa/message-factor";
import { NewCredential, registerPasskey } from "@/lib/mfa/passkeys/registration";
import { activateTotp } from "@/lib/mfa/totp-factor";
import { validate } from "@/lib/platform/validation";
import { continueUrl } from "@/lib/sign-in/advance";
import {
  countEnrolment,
  type Enroller,
  enrollerOfAttempt,
  enrollerOfSession,
  skipEnrolment,
} from "@/lib/sign-in/enrolment-step";
import { Phone } from "@/lib/users/schema";

const Form = EnrollableParams.extend({
  name: PasskeyName.optional(),
  phone: Phone.optional(),
});

export const POST = hostedForm({
  page: "/mfa/enroll",
  carry: [...JOURNEY_FIELDS, "type"],
  keep: ["name", "phone"],
  async handle(submission) {
    const { visit, browser, fields } = submission;
    if (!fields.attempt) return enrol(await enrollerOfSession(visit, browser), submission);
    return answerStep(submission, async (attempt) => {
      if (fields.do === "skip") return skipEnrolment(attempt);
      const self = await enrollerOfAttempt(visit, browser, attempt);
      return self && enrol(self, submission);
    });
  },
});

async function enrol(self: Enroller, { browser, fields }: Submission): Promise<Onward> {
  requireShownUser(self, fields);
  const { type, name, phone } = validate(Form, fields);
  const journey = await journeyIn(self.tenant, browser, fields);
  if (fields.do === "send" && (type === "email" || type === "sms")) {
    const notice = (await pendingContact(self, type)) && "sentAgain";
    await beginMessageFactor(self, type, { phone, uiLocales: journey.uiLocales });
    return { destination: journeyUrl(self.tenant, "/mfa/enroll", journey, { type, notice }) };
  }

  const code = () => validate(CodeForm, fields).code;
  const enrolled = await (type === "passkey"
    ? registerPasskey(self, credentialIn(fields, NewCredential), name)
    : type === "totp"
      ? activateTotp(self, code())
      : activateMessageFactor(self, type, code()));
  const attempt = await countEnrolment(self, enrolled);
  if (enrolled.recoveryCodes)
    return showRecoveryCodes(self, browser, enrolled.recoveryCodes, journeyFields(journey));
  return attempt
    ? { destination: continueUrl(self.tenant, attempt.id) }
    : doneAt(self, "/account/security", "added");
}
