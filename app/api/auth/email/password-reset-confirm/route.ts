import { z } from "zod";
import { authEndpoint } from "@/lib/http/api-endpoint";
import { Accepted, LinkToken } from "@/lib/http/auth-schemas";
import { NewPassword } from "@/lib/passwords/policy";
import { resetPassword } from "@/lib/sign-in/methods/password-reset";

export const POST = authEndpoint({
  summary: "Set a new password by a token, and end every session",
  body: z.object({ token: LinkToken, newPassword: NewPassword }),
  response: Accepted.extend({ reset: z.boolean() }),
  async handle({ visit, body }) {
    await resetPassword(visit, body.token, body.newPassword, "newPassword");
    return { data: { reset: true, msg: "The password has been changed. Sign in with it." } };
  },
});
