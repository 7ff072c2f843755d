import { DeliveryParams, DeliveryView } from "@/lib/deliveries/history";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { getWebhookDelivery } from "@/lib/webhooks/deliveries";

export const GET = adminEndpoint({
  summary: "Get one delivery of a webhook",
  permission: "webhooks:read",
  params: DeliveryParams,
  response: DeliveryView,
  handle: ({ actor, params }) => getWebhookDelivery(actor, params.id, params.deliveryId),
});
