import { z } from "zod";
import { revokeUserSession } from "@/lib/directory/recovery";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { Deleted, IdParams } from "@/lib/http/api-endpoint";
export const DELETE = adminEndpoint({
  summary: "End one of a user's sessions",
  permission: "users:write",
  params: IdParams.extend({ sessionId: z.string() }),
  response: Deleted,
  handle: ({ actor, params }) => revokeUserSession(actor, params.id, params.sessionId),
});
