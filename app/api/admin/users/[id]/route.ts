import { z } from "zod";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { Deleted, IdParams } from "@/lib/http/api-endpoint";
import { getUser } from "@/lib/users/directory";
import { deleteUser, updateUser } from "@/lib/users/manage";
import { ManagedUser, UserPatch } from "@/lib/users/schema";

export const GET = adminEndpoint({
  summary: "Get a user",
  permission: "users:read",
  params: IdParams,
  query: z.object({ includeDeleted: z.stringbool().default(false) }),
  response: ManagedUser,
  handle: ({ actor, params, query }) => getUser(actor, params.id, query),
});

export const PUT = adminEndpoint({
  summary: "Change some of a user's fields",
  permission: "users:write",
  params: IdParams,
  body: UserPatch,
  response: ManagedUser,
  handle: async ({ actor, params, body }) => (await updateUser(actor, params.id, body)).user,
});

export const DELETE = adminEndpoint({
  summary: "Delete a user",
  permission: "users:write",
  params: IdParams,
  response: Deleted,
  handle: ({ actor, params }) => deleteUser(actor, params.id),
});
