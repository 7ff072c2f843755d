import { z } from "zod";
import { hostedForm } from "@/lib/http/hosted-form";
import { JOURNEY_FIELDS, journeyUrl, ticketIn } from "@/lib/http/journey-form";
import { NewPassword } from "@/lib/passwords/policy";
import { validate } from "@/lib/platform/validation";
import { checkedJourney } from "@/lib/sign-in/journey";
import { confirmVerification } from "@/lib/sign-in/methods/verification";
import { resumeJourney } from "@/lib/sign-in/steps";

const Form = z.object({ password: NewPassword.optional() });

export const POST = hostedForm({
  page: "/verify",
  carry: [...JOURNEY_FIELDS, "to", "token"],
  async handle(submission) {
    const { visit, browser, form } = submission;
    // An empty field is a mistake, where no field at all means that none was asked for.
    const { password } = validate(Form, { password: form.get("password") ?? undefined });
    const verified = await confirmVerification(visit, browser, ticketIn(submission), { password });
    if (verified.proof) return resumeJourney(visit, browser, verified.journey, verified.proof);
    const journey = await checkedJourney(visit.tenant, browser, verified.journey);
    return { destination: journeyUrl(visit.tenant, "/verify", journey, { done: "1" }) };
  },
});
