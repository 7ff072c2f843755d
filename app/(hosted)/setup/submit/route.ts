import { hostedForm } from "@/lib/http/hosted-form";
import { validate } from "@/lib/platform/validation";
import { completeSetup, FirstOwner } from "@/lib/setup/owner";
import { advance } from "@/lib/sign-in/advance";
import { newAttempt } from "@/lib/sign-in/attempt";

export const POST = hostedForm({
  page: "/setup",
  carry: ["token"],
  keep: ["name", "email"],
  async handle({ visit, browser, fields }) {
    const proof = await completeSetup(visit, fields.token ?? "", validate(FirstOwner, fields));
    return advance(visit, browser, newAttempt({ proof, returnTo: "/admin" }));
  },
});
