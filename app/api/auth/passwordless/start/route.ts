import { z } from "zod";
import { authEndpoint } from "@/lib/http/api-endpoint";
import { Accepted, ACCEPTED, AddressFields, addressOf, JourneyFields } from "@/lib/http/auth-schemas";
import { invalidField } from "@/lib/platform/errors";
import { checkedJourney } from "@/lib/sign-in/journey";
import { startPasswordless } from "@/lib/sign-in/methods/passwordless";

export const POST = authEndpoint({
  summary: "Send a link and a code that sign in",
  body: JourneyFields.extend({ ...AddressFields.shape, mode: z.enum(["link", "code"]).optional() }),
  response: Accepted,
  status: 202,
  async handle({ visit, browser, body }) {
    const address = addressOf(body);
    if (!address) throw invalidField("identifier", "required", "This field is required.");
    await startPasswordless(visit, address, await checkedJourney(visit.tenant, browser, body), body.mode);
    return { data: ACCEPTED };
  },
});
