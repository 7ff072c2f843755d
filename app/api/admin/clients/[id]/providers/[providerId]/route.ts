import { z } from "zod";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { Deleted, IdParams } from "@/lib/http/api-endpoint";
import { chooseClientProvider } from "@/lib/providers/client-choice";

export const DELETE = adminEndpoint({
  summary: "Take a provider off a client's list",
  permission: "clients:write",
  resource: "client",
  params: IdParams.extend({ providerId: z.string() }),
  response: Deleted.extend({ allowedProviders: z.array(z.string()) }),
  handle: ({ actor, params }) => chooseClientProvider(actor, params.id, params.providerId, false),
});
