import { resetUserMfa } from "@/lib/directory/recovery";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
import { ManagedUser } from "@/lib/users/schema";
export const POST = adminEndpoint({
  summary: "Remove a user's second factors and passkeys",
  permission: "users:write",
  params: IdParams,
  response: ManagedUser,
  handle: ({ actor, params }) => resetUserMfa(actor, params.id),
});
