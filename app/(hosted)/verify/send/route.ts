import { hostedForm } from "@/lib/http/hosted-form";
import { addressIn, JOURNEY_FIELDS, journeyIn, sentPage } from "@/lib/http/journey-form";
import { requestVerification } from "@/lib/sign-in/verification-request";

export const POST = hostedForm({
  page: "/verify",
  carry: [...JOURNEY_FIELDS, "to"],
  keep: ["email"],
  async handle(submission) {
    const { visit, browser, fields } = submission;
    const address = addressIn(submission);
    const journey = await journeyIn(visit.tenant, browser, fields);
    await requestVerification(visit, browser, address, {
      journey,
      cooldown: fields.to ? "resend" : "request",
    });
    return { destination: sentPage(submission, "/verify", journey, address) };
  },
});
