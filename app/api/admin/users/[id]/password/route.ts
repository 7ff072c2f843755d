import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
import { setUserPassword } from "@/lib/users/manage";
import { PasswordChange, UserWithPassword } from "@/lib/users/schema";

export const POST = adminEndpoint({
  summary: "Set a user's password, and sign them out everywhere",
  permission: "users:write",
  params: IdParams,
  body: PasswordChange,
  response: UserWithPassword,
  handle: ({ actor, params, body }) => setUserPassword(actor, params.id, body),
});
