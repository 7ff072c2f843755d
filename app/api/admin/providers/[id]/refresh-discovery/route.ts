import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
import { refreshDiscovery } from "@/lib/providers/connection-test";
import { ProviderView } from "@/lib/providers/schema";

export const POST = adminEndpoint({
  summary: "Fetch a provider's discovery document again",
  permission: "providers:write",
  params: IdParams,
  response: ProviderView,
  handle: ({ actor, params }) => refreshDiscovery(actor, params.id),
});
