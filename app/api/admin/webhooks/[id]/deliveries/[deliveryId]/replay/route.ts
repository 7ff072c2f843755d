import { DeliveryParams, DeliveryView } from "@/lib/deliveries/history";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { replayWebhookDelivery } from "@/lib/webhooks/deliveries";

export const POST = adminEndpoint({
  summary: "Send a webhook's delivery again",
  permission: "webhooks:write",
  params: DeliveryParams,
  response: DeliveryView,
  status: 202,
  handle: ({ actor, params }) => replayWebhookDelivery(actor, params.id, params.deliveryId),
});
