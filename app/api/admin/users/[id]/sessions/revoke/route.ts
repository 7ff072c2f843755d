import { z } from "zod";
import { revokeUserSessions } from "@/lib/directory/recovery";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
export const POST = adminEndpoint({
  summary: "End all of a user's sessions and tokens",
  permission: "users:write",
  params: IdParams,
  response: z.object({ revoked: z.number() }),
  handle: ({ actor, params }) => revokeUserSessions(actor, params.id),
});
