import { authEndpoint } from "@/lib/http/api-endpoint";
import { Accepted, ACCEPTED, JourneyFields } from "@/lib/http/auth-schemas";
import { checkedJourney } from "@/lib/sign-in/journey";
import { requestVerification } from "@/lib/sign-in/verification-request";
import { Email } from "@/lib/users/schema";

export const POST = authEndpoint({
  summary: "Send the verification mail again",
  body: JourneyFields.extend({ email: Email }),
  response: Accepted,
  async handle({ visit, browser, body }) {
    const journey = await checkedJourney(visit.tenant, browser, body);
    await requestVerification(visit, browser, body.email, { journey, cooldown: "resend" });
    return { data: ACCEPTED };
  },
});
