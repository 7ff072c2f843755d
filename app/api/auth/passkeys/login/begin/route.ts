import { authEndpoint } from "@/lib/http/api-endpoint";
import { PasskeyOptions } from "@/lib/http/auth-schemas";
import { assertionOptions } from "@/lib/mfa/passkeys/assertion";

export const POST = authEndpoint({
  summary: "Get the options for navigator.credentials.get()",
  response: PasskeyOptions,
  handle: async ({ visit }) => ({ data: { publicKey: await assertionOptions(visit.tenant) } }),
});
