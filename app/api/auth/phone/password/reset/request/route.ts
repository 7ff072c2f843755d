import { authEndpoint } from "@/lib/http/api-endpoint";
import { Accepted, ACCEPTED, JourneyFields } from "@/lib/http/auth-schemas";
import { checkedJourney } from "@/lib/sign-in/journey";
import { requestPasswordReset } from "@/lib/sign-in/methods/password-reset";
import { Phone } from "@/lib/users/schema";

export const POST = authEndpoint({
  summary: "Send a link to a new password to a phone number",
  body: JourneyFields.extend({ phoneNumber: Phone }),
  response: Accepted,
  async handle({ visit, browser, body }) {
    await requestPasswordReset(visit, body.phoneNumber, await checkedJourney(visit.tenant, browser, body));
    return { data: ACCEPTED };
  },
});
