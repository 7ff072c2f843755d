import { eraseUser } from "@/lib/directory/standing";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { Deleted, IdParams } from "@/lib/http/api-endpoint";
export const POST = adminEndpoint({
  summary: "Erase a user for good",
  permission: "users:write",
  params: IdParams,
  response: Deleted,
  handle: ({ actor, params }) => eraseUser(actor, params.id),
});
