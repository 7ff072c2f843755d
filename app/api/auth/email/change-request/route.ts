import { z } from "zod";
import { requestEmailChange } from "@/lib/account/email-change";
import { confirmWithPassword } from "@/lib/account/password";
import { accountEndpoint } from "@/lib/http/api-endpoint";
import { Accepted, ACCEPTED } from "@/lib/http/auth-schemas";
import { TypedPassword } from "@/lib/sign-in/methods/password";
import { Email } from "@/lib/users/schema";

export const POST = accountEndpoint({
  summary: "Ask to change the email address",
  body: z.object({ newEmail: Email, currentPassword: TypedPassword.optional() }),
  response: Accepted,
  async handle({ self, browser, body }) {
    await requestEmailChange(await confirmWithPassword(self, browser, body.currentPassword), body.newEmail);
    return { data: ACCEPTED };
  },
});
