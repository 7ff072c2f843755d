import { adminEndpoint, adminListEndpoint } from "@/lib/http/admin-endpoint";
import { listUsers } from "@/lib/users/directory";
import { createUser } from "@/lib/users/manage";
import { ManagedUser, NewUser, UserQuery, UserWithPassword } from "@/lib/users/schema";

export const GET = adminListEndpoint({
  summary: "List users",
  permission: "users:read",
  query: UserQuery,
  response: ManagedUser,
  handle: ({ actor, query }) => listUsers(actor, query),
});

export const POST = adminEndpoint({
  summary: "Create a user",
  permission: "users:write",
  body: NewUser,
  response: UserWithPassword,
  status: 201,
  handle: ({ actor, body }) => createUser(actor, body),
});
