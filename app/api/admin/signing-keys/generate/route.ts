import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { generateSigningKey, NewSigningKey, SigningKeyView } from "@/lib/oauth/keys/manage";
export const POST = adminEndpoint({
  summary: "Generate the next signing key",
  permission: "settings:write",
  body: NewSigningKey,
  response: SigningKeyView,
  status: 201,
  handle: ({ actor, body }) => generateSigningKey(actor, body),
});
