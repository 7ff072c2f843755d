import { authEndpoint } from "@/lib/http/api-endpoint";
import { Accepted, ACCEPTED, JourneyFields } from "@/lib/http/auth-schemas";
import { checkedJourney } from "@/lib/sign-in/journey";
import { requestVerification } from "@/lib/sign-in/verification-request";
import { Phone } from "@/lib/users/schema";

export const POST = authEndpoint({
  summary: "Send a link and a code that verify a phone number",
  body: JourneyFields.extend({ phoneNumber: Phone }),
  response: Accepted,
  async handle({ visit, browser, body }) {
    const journey = await checkedJourney(visit.tenant, browser, body);
    await requestVerification(visit, browser, body.phoneNumber, { journey, cooldown: "request" });
    return { data: ACCEPTED };
  },
});
