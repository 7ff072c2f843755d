import { hostedForm } from "@/lib/http/hosted-form";
import { JOURNEY_FIELDS, journeyIn, ticketIn } from "@/lib/http/journey-form";
import { confirmPasswordless } from "@/lib/sign-in/methods/passwordless";
import { resumeJourney } from "@/lib/sign-in/steps";

export const POST = hostedForm({
  page: "/passwordless",
  carry: [...JOURNEY_FIELDS, "to", "token"],
  async handle(submission) {
    const { visit, browser, fields } = submission;
    const { journey, proof } = await confirmPasswordless(visit, browser, ticketIn(submission));
    // A code is typed in the tab that is to go on, whichever tab asked for it.
    return resumeJourney(
      visit,
      browser,
      fields.token ? journey : await journeyIn(visit.tenant, browser, fields),
      proof,
    );
  },
});
