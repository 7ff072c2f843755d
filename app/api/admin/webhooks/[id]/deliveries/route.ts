import { DeliveryQuery, DeliveryView } from "@/lib/deliveries/history";
import { adminListEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
import { listWebhookDeliveries } from "@/lib/webhooks/deliveries";

export const GET = adminListEndpoint({
  summary: "List a webhook's deliveries, with their attempts",
  permission: "webhooks:read",
  params: IdParams,
  query: DeliveryQuery,
  response: DeliveryView,
  handle: ({ actor, params, query }) => listWebhookDeliveries(actor, params.id, query),
});
