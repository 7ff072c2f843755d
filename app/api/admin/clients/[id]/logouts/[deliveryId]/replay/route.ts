import { DeliveryParams, DeliveryView } from "@/lib/deliveries/history";
import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { replayLogout } from "@/lib/oauth/logout/back-channel";

export const POST = adminEndpoint({
  summary: "Send a back-channel logout again",
  permission: "clients:write",
  resource: "client",
  params: DeliveryParams,
  response: DeliveryView,
  status: 202,
  handle: ({ actor, params }) => replayLogout(actor, params.id, params.deliveryId),
});
