import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { Deleted, IdParams } from "@/lib/http/api-endpoint";
import { updateCheckedProvider } from "@/lib/providers/connection-test";
import { deleteProvider, getProvider } from "@/lib/providers/manage";
import { ListedProvider, ProviderPatch, SavedProvider } from "@/lib/providers/schema";

export const GET = adminEndpoint({
  summary: "Get a provider, by id or slug",
  permission: "providers:read",
  params: IdParams,
  response: ListedProvider,
  handle: ({ actor, params }) => getProvider(actor, params.id),
});

export const PUT = adminEndpoint({
  summary: "Change a provider",
  permission: "providers:write",
  params: IdParams,
  body: ProviderPatch,
  response: SavedProvider,
  handle: ({ actor, params, body }) => updateCheckedProvider(actor, params.id, body),
});

export const DELETE = adminEndpoint({
  summary: "Delete a provider, with its links and brokered tokens",
  permission: "providers:write",
  params: IdParams,
  response: Deleted,
  handle: ({ actor, params }) => deleteProvider(actor, params.id),
});
