import { adminEndpoint, Deleted, IdParams } from "@/lib/http/api-endpoint";
import { getUser } from "@/lib/users/directory";
import { deleteUser, updateUser } from "@/lib/users/manage";
import { UserPatch, UserView } from "@/lib/users/schema";

export const GET = adminEndpoint({
  summary: "Get a user",
  permission: "users:read",
  params: IdParams,
  response: UserView,
  handle: ({ actor, params }) => getUser(actor, params.id),
});

export const PUT = adminEndpoint({
  summary: "Change some of a user's fields",
  permission: "users:write",
  params: IdParams,
  body: UserPatch,
  response: UserView,
  handle: async ({ actor, params, body }) => (await updateUser(actor, params.id, body)).user,
});

export const DELETE = adminEndpoint({
  summary: "Delete a user",
  permission: "users:write",
  params: IdParams,
  response: Deleted,
  handle: ({ actor, params }) => deleteUser(actor, params.id),
});
