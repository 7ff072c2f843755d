import { Ban, banUser } from "@/lib/directory/standing";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
import { ManagedUser } from "@/lib/users/schema";
export const POST = adminEndpoint({
  summary: "Ban a user, and end their sessions and tokens",
  permission: "users:write",
  params: IdParams,
  body: Ban,
  response: ManagedUser,
  handle: ({ actor, params, body }) => banUser(actor, params.id, body),
});
