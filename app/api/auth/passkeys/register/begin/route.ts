import { authEndpoint } from "@/lib/http/api-endpoint";
import { PasskeyOptions } from "@/lib/http/auth-schemas";
import { registrationOptions } from "@/lib/mfa/passkeys/registration";
import { enrollerOfBrowser } from "@/lib/sign-in/enrolment-step";

export const POST = authEndpoint({
  summary: "Get the options for navigator.credentials.create()",
  response: PasskeyOptions,
  handle: async ({ visit, browser }) => ({
    data: { publicKey: await registrationOptions(await enrollerOfBrowser(visit, browser)) },
  }),
});
