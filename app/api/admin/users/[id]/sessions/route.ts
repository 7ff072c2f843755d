import { z } from "zod";
import { SessionView } from "@/lib/account/sessions";
import { userSessions } from "@/lib/directory/activity";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
export const GET = adminEndpoint({
  summary: "List a user's sessions",
  permission: "users:read",
  params: IdParams,
  response: z.array(SessionView),
  handle: ({ actor, params }) => userSessions(actor, params.id),
});
