import { z } from "zod";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { Deleted, IdParams } from "@/lib/http/api-endpoint";
import { chooseClientProvider, ClientProvider, listClientProviders } from "@/lib/providers/client-choice";

export const GET = adminEndpoint({
  summary: "List the providers that a client offers",
  permission: "clients:read",
  resource: "client",
  params: IdParams,
  response: z.array(ClientProvider),
  handle: ({ actor, params }) => listClientProviders(actor, params.id),
});

export const POST = adminEndpoint({
  summary: "Add a provider to a client's list",
  permission: "clients:write",
  resource: "client",
  params: IdParams,
  body: z.strictObject({ providerId: z.string().max(64) }),
  status: 201,
  response: Deleted.extend({ allowedProviders: z.array(z.string()) }),
  handle: ({ actor, params, body }) => chooseClientProvider(actor, params.id, body.providerId, true),
});
