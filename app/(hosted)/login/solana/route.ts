import { hostedForm } from "@/lib/http/hosted-form";
import { JOURNEY_FIELDS, journeyIn, signInBy, walletOutputIn } from "@/lib/http/journey-form";
import { clientOfJourney } from "@/lib/sign-in/journey";
import { proveWallet } from "@/lib/sign-in/methods/solana";

export const POST = hostedForm({
  page: "/login",
  carry: JOURNEY_FIELDS,
  async handle(submission) {
    const { visit, browser, fields } = submission;
    const client = await clientOfJourney(visit.tenant, await journeyIn(visit.tenant, browser, fields));
    return signInBy(submission, () => proveWallet(visit, walletOutputIn(fields), client));
  },
});
