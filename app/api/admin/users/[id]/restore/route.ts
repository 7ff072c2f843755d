import { restoreUser } from "@/lib/directory/standing";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
import { ManagedUser } from "@/lib/users/schema";
export const POST = adminEndpoint({
  summary: "Restore a deleted user",
  permission: "users:write",
  params: IdParams,
  response: ManagedUser,
  handle: ({ actor, params }) => restoreUser(actor, params.id),
});
