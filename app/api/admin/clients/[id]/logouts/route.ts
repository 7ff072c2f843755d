import { DeliveryQuery, DeliveryView } from "@/lib/deliveries/history";
import { adminListEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
import { listLogouts } from "@/lib/oauth/logout/back-channel";

export const GET = adminListEndpoint({
  summary: "List a client's back-channel logouts, with their attempts",
  permission: "clients:read",
  resource: "client",
  params: IdParams,
  query: DeliveryQuery,
  response: DeliveryView,
  handle: ({ actor, params, query }) => listLogouts(actor, params.id, query),
});
