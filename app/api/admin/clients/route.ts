import { listClients } from "@/lib/clients/directory";
import { createClient } from "@/lib/clients/manage";
import { ClientQuery, ClientView, ClientWithSecret, NewClient } from "@/lib/clients/schema";
import { adminEndpoint, adminListEndpoint } from "@/lib/http/admin-endpoint";

export const GET = adminListEndpoint({
  summary: "List clients",
  permission: "clients:read",
  query: ClientQuery,
  response: ClientView,
  handle: ({ actor, query }) => listClients(actor, query),
});

export const POST = adminEndpoint({
  summary: "Create a client",
  permission: "clients:write",
  body: NewClient,
  response: ClientWithSecret,
  status: 201,
  handle: ({ actor, body }) => createClient(actor, body),
});
