import { z } from "zod";
import { authEndpoint } from "@/lib/http/api-endpoint";
import { advance } from "@/lib/sign-in/advance";
import { newAttempt } from "@/lib/sign-in/attempt";
import { PasswordSignIn, provePassword } from "@/lib/sign-in/methods/password";
import { UserView } from "@/lib/users/schema";
import { signedInUser } from "@/lib/users/self";

export const POST = authEndpoint({
  summary: "Sign in with an email address and a password",
  body: PasswordSignIn,
  response: z.object({
    authenticated: z.boolean(),
    user: UserView.optional(),
    requirePasswordReset: z.boolean(),
    continueUrl: z.string().optional(),
  }),
  async handle({ visit, browser, body }) {
    const proof = await provePassword(visit, browser, body);
    const { step, destination, browser: after } = await advance(visit, browser, newAttempt({ proof }));
    const authenticated = step === "done";
    const data = {
      authenticated,
      user: authenticated ? await signedInUser(visit.tenant, after) : undefined,
      requirePasswordReset: step === "password_change",
      continueUrl: !authenticated && typeof destination === "string" ? destination : undefined,
    };
    return { data, browser: after };
  },
});
