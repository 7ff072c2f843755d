import { z } from "zod";
import { resendEmailChange } from "@/lib/account/email-change";
import { accountEndpoint } from "@/lib/http/api-endpoint";
import { Accepted, ACCEPTED } from "@/lib/http/auth-schemas";
import { Email } from "@/lib/users/schema";

export const POST = accountEndpoint({
  summary: "Send the confirmation to the new address again",
  body: z.object({ newEmail: Email }),
  response: Accepted,
  async handle({ self, body }) {
    await resendEmailChange(self, body.newEmail);
    return { data: ACCEPTED };
  },
});
