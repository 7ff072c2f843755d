import { adminEndpoint, adminListEndpoint } from "@/lib/http/admin-endpoint";
import { createCheckedProvider } from "@/lib/providers/connection-test";
import { listProviders } from "@/lib/providers/manage";
import { ListedProvider, NewProvider, ProviderQuery, SavedProvider } from "@/lib/providers/schema";

export const GET = adminListEndpoint({
  summary: "List providers",
  permission: "providers:read",
  query: ProviderQuery,
  response: ListedProvider,
  handle: ({ actor, query }) => listProviders(actor, query),
});

export const POST = adminEndpoint({
  summary: "Create a provider",
  permission: "providers:write",
  body: NewProvider,
  status: 201,
  response: SavedProvider,
  handle: ({ actor, body }) => createCheckedProvider(actor, body),
});
