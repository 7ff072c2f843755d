import { authEndpoint } from "@/lib/http/api-endpoint";
import { Accepted, ACCEPTED, JourneyFields } from "@/lib/http/auth-schemas";
import { checkedJourney } from "@/lib/sign-in/journey";
import { requestVerification } from "@/lib/sign-in/verification-request";
import { Email } from "@/lib/users/schema";

export const POST = authEndpoint({
  summary: "Send a link and a code that verify an email address",
  body: JourneyFields.extend({ email: Email }),
  response: Accepted,
  async handle({ visit, browser, body }) {
    const journey = await checkedJourney(visit.tenant, browser, body);
    await requestVerification(visit, browser, body.email, { journey, cooldown: "request" });
    return { data: ACCEPTED };
  },
});
