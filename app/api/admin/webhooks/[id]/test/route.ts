import { DeliveryView } from "@/lib/deliveries/history";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
import { sendTestEvent } from "@/lib/webhooks/deliveries";

export const POST = adminEndpoint({
  summary: "Queue a test event for a webhook",
  permission: "webhooks:write",
  params: IdParams,
  response: DeliveryView,
  status: 202,
  handle: ({ actor, params }) => sendTestEvent(actor, params.id),
});
