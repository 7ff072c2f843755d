import { z } from "zod";
import { recoverUser, Recovery } from "@/lib/directory/recovery";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
import { ManagedUser } from "@/lib/users/schema";
export const POST = adminEndpoint({
  summary: "Remove a user's credentials, and send a new address a link to a new password",
  permission: "users:write",
  params: IdParams,
  body: Recovery,
  response: ManagedUser.extend({ link: z.string().optional() }),
  handle: ({ actor, params, body }) => recoverUser(actor, params.id, body),
});
