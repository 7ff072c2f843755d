import { randomUUID } from "node:crypto";
import type { z } from "zod";
import { type Actor, requirePermission } from "@/lib/access/actor";
import { audit } from "@/lib/audit/audit";
import { findManagedClient } from "@/lib/clients/directory";
import { cancelDeliveries, discardDeliveries } from "@/lib/deliveries/outbox";
import { fromNow } from "@/lib/platform/clock";
import { digest, sameDigest } from "@/lib/platform/crypto";
import { transaction, type Transaction, within } from "@/lib/platform/database";
import { invalidField, limitReached } from "@/lib/platform/errors";
import { pageOf } from "@/lib/platform/paging";
import { changesTo } from "@/lib/platform/validation";
import { lockConfiguration } from "@/lib/tenants/tenant";
import { DEFAULT_OVERLAP, type NewWebhook, type WebhookPatch, type WebhookQuery } from "./schema";
import { newSecret } from "./signatures";
import {
  openSecret,
  permissionToSee,
  requireWebhook,
  sealSecret,
  viewWebhook,
  type Webhook,
  webhooksOf,
  WITH_CLIENT_ID,
} from "./webhook";

/** Every change to a user writes a row for each. */
const MAX_WEBHOOKS = 100;

export async function listWebhooks(actor: Actor, query: z.output<typeof WebhookQuery>) {
  requirePermission(actor, "webhooks:read");
  const all = (await webhooksOf(actor.tenant)).map(viewWebhook).reverse();
  const ofClient = all.filter(({ clientId }) => clientId === (query.clientId ?? clientId));
  return pageOf(ofClient, query, ({ url, description }) => `${url} ${description ?? ""}`);
}

export async function getWebhook(actor: Actor, id: string) {
  return viewWebhook(await requireWebhook(actor, "webhooks:read", id));
}

function requireSightOf(actor: Actor, eventTypes: string[]): void {
  for (const type of eventTypes) requirePermission(actor, permissionToSee(type));
}

async function clientRowIdOf(tx: Transaction, actor: Actor, clientId: string | null | undefined) {
  if (clientId === null || clientId === undefined) return clientId;
  const client = await findManagedClient(actor.tenant, { id: clientId }, tx);
  if (!client) throw invalidField("clientId", "invalid_value", "There is no such client.");
  return client.rowId;
}

/** A secret is returned only if Portico made it. */
export function createWebhook(actor: Actor, input: NewWebhook, outer?: Transaction) {
  requirePermission(actor, "webhooks:write");
  requireSightOf(actor, input.events);
  const { clientId, secret = newSecret(), ...fields } = input;
  const [id, tenantId] = [randomUUID(), actor.tenant.id];
  return within(outer, async (tx) => {
    await lockConfiguration(tx, actor.tenant);
    if ((await tx.db.webhook.count({ where: { tenantId } })) >= MAX_WEBHOOKS)
      throw limitReached(MAX_WEBHOOKS, "webhooks");
    const clientRowId = await clientRowIdOf(tx, actor, clientId);
    const row = await tx.db.webhook.create({
      data: { ...fields, id, tenantId, clientRowId, secretSealed: sealSecret(id, secret) },
      include: WITH_CLIENT_ID,
    });
    // The path and query of such an address are often a secret themselves.
    const details = { clientId, host: new URL(row.url).host, events: row.events };
    await audit(tx, actor, { action: "webhook.created", targetId: id, details });
    return { ...viewWebhook(row), secret: input.secret ? undefined : secret };
  });
}

async function webhookToChange(tx: Transaction, actor: Actor, id: string): Promise<Webhook> {
  await lockConfiguration(tx, actor.tenant);
  return requireWebhook(actor, "webhooks:write", id, tx);
}

function replacingSecret({ id, secretSealed }: Webhook, secret: string, overlap: number) {
  return {
    secretSealed: sealSecret(id, secret),
    previousSecretSealed: overlap > 0 ? secretSealed : null,
    previousExpiresAt: overlap > 0 ? fromNow(overlap) : null,
  };
}

export function updateWebhook(
  actor: Actor,
  id: string,
  { secret, ...patch }: WebhookPatch,
  outer?: Transaction,
) {
  return within(outer, async (tx) => {
    const row = await webhookToChange(tx, actor, id);
    const changes = changesTo(viewWebhook(row), patch);
    const isNewSecret = secret && !sameDigest(digest(secret), digest(openSecret(id, row.secretSealed)));
    const changed = [...Object.keys(changes), ...(isNewSecret ? ["secret"] : [])];
    if (changed.length === 0) return { webhook: viewWebhook(row), changed };

    const { clientId, ...fields } = changes;
    requireSightOf(actor, [...row.events, ...(fields.events ?? [])]);
    const updated = await tx.db.webhook.update({
      where: { id },
      data: {
        ...fields,
        clientRowId: await clientRowIdOf(tx, actor, clientId),
        ...(isNewSecret && replacingSecret(row, secret, DEFAULT_OVERLAP)),
      },
      include: WITH_CLIENT_ID,
    });
    if (clientId) await discardDeliveries(tx, [id]);
    if (fields.isActive === false) await cancelDeliveries(tx, [id]);
    const details = { changed, host: fields.url && new URL(fields.url).host };
    await audit(tx, actor, { action: "webhook.updated", targetId: id, details });
    return { webhook: viewWebhook(updated), changed };
  });
}

/** Deliveries are signed with both secrets for `overlap` seconds. */
export function rotateWebhookSecret(actor: Actor, id: string, overlap: number) {
  return transaction(async (tx) => {
    const secret = newSecret();
    const data = replacingSecret(await webhookToChange(tx, actor, id), secret, overlap);
    const updated = await tx.db.webhook.update({ where: { id }, data, include: WITH_CLIENT_ID });
    await audit(tx, actor, { action: "webhook.secret_rotated", targetId: id, details: { overlap } });
    return { ...viewWebhook(updated), secret };
  });
}

export function deleteWebhook(actor: Actor, id: string): Promise<{ id: string }> {
  return transaction(async (tx) => {
    await webhookToChange(tx, actor, id);
    await tx.db.webhook.delete({ where: { id } });
    await cancelDeliveries(tx, [id]);
    await audit(tx, actor, { action: "webhook.deleted", targetId: id });
    return { id };
  });
}
