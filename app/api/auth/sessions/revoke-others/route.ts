import { z } from "zod";
import { revokeOtherSessions } from "@/lib/account/sessions";
import { accountEndpoint } from "@/lib/http/api-endpoint";

export const POST = accountEndpoint({
  summary: "End every session but this one",
  response: z.object({ revoked: z.number() }),
  handle: async ({ self }) => ({ data: { revoked: await revokeOtherSessions(self) } }),
});
