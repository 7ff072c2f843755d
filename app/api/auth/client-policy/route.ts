import { z } from "zod";
import { findActiveClientBySlug } from "@/lib/clients/client";
import { publicEndpoint } from "@/lib/http/api-endpoint";
import { supportsPasskeys } from "@/lib/mfa/enrolment";
import { notFound } from "@/lib/platform/errors";
import { isMfaMandated } from "@/lib/sessions/assurance";
import { offersPasswordless } from "@/lib/sign-in/methods/passwordless";
import { offersSignUp } from "@/lib/sign-in/registration";

export const GET = publicEndpoint({
  summary: "Tell which ways to sign in and up an app has",
  query: z.object({ client_slug: z.string().max(64).default("default") }),
  response: z.object({
    clientSlug: z.string(),
    passwordAuthEnabled: z.boolean(),
    passwordlessEnabled: z.boolean(),
    passkeysEnabled: z.boolean(),
    selfServiceSignupEnabled: z.boolean(),
    requireMfaForPasswordAuth: z.boolean(),
  }),
  async handle({ visit: { tenant }, query: { client_slug: clientSlug } }) {
    const client = await findActiveClientBySlug(tenant, clientSlug);
    if (!client && clientSlug !== "default") throw notFound("client");
    return {
      clientSlug,
      passwordAuthEnabled: client?.passwordAuthEnabled ?? true,
      passwordlessEnabled: offersPasswordless(tenant),
      passkeysEnabled: supportsPasskeys(tenant),
      selfServiceSignupEnabled: offersSignUp(tenant, client),
      requireMfaForPasswordAuth: isMfaMandated(tenant, client) || tenant.settings.emailCodeAfterPassword,
    };
  },
});
