import { getClient } from "@/lib/clients/directory";
import { deleteClient, updateClient } from "@/lib/clients/manage";
import { ClientPatch, ClientView, ClientWithSecret } from "@/lib/clients/schema";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { Deleted, IdParams } from "@/lib/http/api-endpoint";

export const GET = adminEndpoint({
  summary: "Get a client",
  permission: "clients:read",
  resource: "client",
  params: IdParams,
  response: ClientView,
  handle: ({ actor, params }) => getClient(actor, params.id),
});

export const PUT = adminEndpoint({
  summary: "Change some of a client's fields",
  permission: "clients:write",
  resource: "client",
  params: IdParams,
  body: ClientPatch,
  response: ClientWithSecret,
  handle: async ({ actor, params, body }) => (await updateClient(actor, params.id, body)).client,
});

export const DELETE = adminEndpoint({
  summary: "Delete a client, and end its tokens",
  permission: "clients:write",
  resource: "client",
  params: IdParams,
  response: Deleted,
  handle: ({ actor, params }) => deleteClient(actor, params.id),
});
