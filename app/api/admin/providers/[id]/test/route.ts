import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
import { ConnectionTest, testConnection } from "@/lib/providers/connection-test";

export const POST = adminEndpoint({
  summary: "Test a provider's addresses, keys and credentials",
  permission: "providers:write",
  params: IdParams,
  response: ConnectionTest,
  handle: ({ actor, params }) => testConnection(actor, params.id),
});
