import { z } from "zod";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { listSigningKeys, SigningKeyView } from "@/lib/oauth/keys/manage";
export const GET = adminEndpoint({
  summary: "List the published signing keys",
  permission: "settings:read",
  response: z.array(SigningKeyView),
  handle: ({ actor }) => listSigningKeys(actor),
});
