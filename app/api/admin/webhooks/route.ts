import { adminEndpoint, adminListEndpoint } from "@/lib/http/admin-endpoint";
import { createWebhook, listWebhooks } from "@/lib/webhooks/manage";
import { NewWebhook, WebhookQuery, WebhookView, WebhookWithSecret } from "@/lib/webhooks/schema";

export const GET = adminListEndpoint({
  summary: "List webhooks",
  permission: "webhooks:read",
  query: WebhookQuery,
  response: WebhookView,
  handle: ({ actor, query }) => listWebhooks(actor, query),
});

export const POST = adminEndpoint({
  summary: "Create a webhook",
  permission: "webhooks:write",
  body: NewWebhook,
  response: WebhookWithSecret,
  status: 201,
  handle: ({ actor, body }) => createWebhook(actor, body),
});
