import { UserConnections } from "@/lib/account/linked-accounts";
import { getUserConnections } from "@/lib/directory/linked-accounts";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";

export const GET = adminEndpoint({
  summary: "List a user's linked accounts, address aliases and provider grants",
  permission: "users:read",
  params: IdParams,
  response: UserConnections,
  handle: ({ actor, params }) => getUserConnections(actor, params.id),
});
