import { authEndpoint } from "@/lib/http/api-endpoint";
import { answerEnrolment, EnrolmentAnswer } from "@/lib/http/sign-in-answer";
import { PasskeyName, PasskeyView } from "@/lib/mfa/manage";
import { NewCredential, registerPasskey } from "@/lib/mfa/passkeys/registration";
import { enrollerOfBrowser } from "@/lib/sign-in/enrolment-step";

export const POST = authEndpoint({
  summary: "Add the passkey that the browser made",
  body: NewCredential.extend({ name: PasskeyName.optional() }),
  response: EnrolmentAnswer.extend({ passkey: PasskeyView }),
  async handle({ visit, browser, body: { name, ...credential } }) {
    const self = await enrollerOfBrowser(visit, browser);
    return answerEnrolment(self, browser, await registerPasskey(self, credential, name));
  },
});
