import { type Actor, requirePermission } from "@/lib/access/actor";
import type { Permission } from "@/lib/access/permissions";
import { isInOverlap } from "@/lib/clients/client";
import type { Courier } from "@/lib/deliveries/attempt";
import { isAboutInvitation } from "@/lib/events/catalogue";
import { epochSeconds, now } from "@/lib/platform/clock";
import { db, type Row, type Transaction } from "@/lib/platform/database";
import { notFound } from "@/lib/platform/errors";
import { runtime } from "@/lib/platform/runtime";
import { isUuid } from "@/lib/platform/validation";
import type { Tenant } from "@/lib/tenants/tenant";
import { WebhookView } from "./schema";
import { signatureHeaders } from "./signatures";

export type Webhook = Row.Webhook & { client: { id: string } | null };

export const WITH_CLIENT_ID = { client: { select: { id: true } } };

export function viewWebhook(row: Webhook): WebhookView {
  const previousExpiresAt = isInOverlap(row) ? row.previousExpiresAt : null;
  return WebhookView.parse({ ...row, clientId: row.client?.id ?? null, previousExpiresAt });
}

/** The oldest first. There are few enough to load whole. */
export function webhooksOf(tenant: Tenant, tx?: Transaction): Promise<Webhook[]> {
  return (tx?.db ?? db()).webhook.findMany({
    where: { tenantId: tenant.id },
    include: WITH_CLIENT_ID,
    orderBy: [{ createdAt: "asc" }, { url: "asc" }],
  });
}

export async function requireWebhook(
  actor: Actor,
  permission: "webhooks:read" | "webhooks:write",
  id: string,
  tx?: Transaction,
): Promise<Webhook> {
  requirePermission(actor, permission);
  const where = { tenantId: actor.tenant.id, id };
  const row = isUuid(id) && (await (tx?.db ?? db()).webhook.findFirst({ where, include: WITH_CLIENT_ID }));
  if (!row) throw notFound("webhook");
  return row;
}

/** A webhook must not show anyone what their role keeps from them. */
export function permissionToSee(eventType: string): Permission {
  return isAboutInvitation(eventType) ? "invitations:read" : "users:read";
}

export function sealSecret(webhookId: string, secret: string): string {
  return runtime().vault.seal(`webhook-secret:${webhookId}`, secret);
}

export function openSecret(webhookId: string, sealed: string): string {
  return runtime().vault.open(`webhook-secret:${webhookId}`, sealed);
}

export const webhookCourier: Courier = {
  async write(tenant, { endpointId: id, eventId, eventType, body }) {
    const webhook = await db().webhook.findFirst({ where: { tenantId: tenant.id, id } });
    if (!webhook) return undefined;
    const { url, secretSealed, previousSecretSealed } = webhook;
    const previous =
      previousSecretSealed && isInOverlap(webhook) ? openSecret(id, previousSecretSealed) : undefined;
    const signed = { eventId, timestamp: epochSeconds(), body };
    const signatures = signatureHeaders(signed, openSecret(id, secretSealed), previous);
    return {
      url,
      body,
      headers: { "content-type": "application/json", "x-portico-event": eventType, ...signatures },
    };
  },
};

export async function sweepReplacedSecrets(): Promise<void> {
  await db().$executeRaw`
    UPDATE webhooks SET "previousSecretSealed" = NULL, "previousExpiresAt" = NULL WHERE "previousExpiresAt" < ${now()}`;
}
