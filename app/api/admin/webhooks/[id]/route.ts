import { adminEndpoint } from "@/lib/http/admin-endpoint";
import { Deleted, IdParams } from "@/lib/http/api-endpoint";
import { deleteWebhook, getWebhook, updateWebhook } from "@/lib/webhooks/manage";
import { WebhookPatch, WebhookView } from "@/lib/webhooks/schema";

export const GET = adminEndpoint({
  summary: "Get a webhook",
  permission: "webhooks:read",
  params: IdParams,
  response: WebhookView,
  handle: ({ actor, params }) => getWebhook(actor, params.id),
});

export const PUT = adminEndpoint({
  summary: "Change a webhook",
  permission: "webhooks:write",
  params: IdParams,
  body: WebhookPatch,
  response: WebhookView,
  handle: async ({ actor, params, body }) => (await updateWebhook(actor, params.id, body)).webhook,
});

export const DELETE = adminEndpoint({
  summary: "Delete a webhook",
  permission: "webhooks:write",
  params: IdParams,
  response: Deleted,
  handle: ({ actor, params }) => deleteWebhook(actor, params.id),
});
