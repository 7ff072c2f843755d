import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { IdParams } from "@/lib/http/api-endpoint";
import { rotateWebhookSecret } from "@/lib/webhooks/manage";
import { SecretRotation, WebhookWithSecret } from "@/lib/webhooks/schema";

export const POST = adminEndpoint({
  summary: "Replace a webhook's secret",
  permission: "webhooks:write",
  params: IdParams,
  body: SecretRotation,
  response: WebhookWithSecret,
  handle: ({ actor, params, body }) => rotateWebhookSecret(actor, params.id, body.overlap),
});
