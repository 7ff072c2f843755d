import { randomUUID } from "node:crypto";
import { type Actor, mayDo, requirePermission } from "@/lib/access/actor";
import { audit } from "@/lib/audit/audit";
import {
  type DeliveryQuery,
  type EndpointAccess,
  getDelivery,
  listDeliveries,
  replayDelivery,
} from "@/lib/deliveries/history";
import { queueDeliveries } from "@/lib/deliveries/outbox";
import { envelope } from "@/lib/events/publish";
import { transaction } from "@/lib/platform/database";
import { permissionToSee, requireWebhook } from "./webhook";

/** Not one of the real events, so that no app acts on it. */
const TEST_EVENT = "webhook.test";

async function accessTo(actor: Actor, permission: "webhooks:read" | "webhooks:write", id: string) {
  const { id: endpointId } = await requireWebhook(actor, permission, id);
  const maySee = (type: string) => type === TEST_EVENT || mayDo(actor, permissionToSee(type));
  return { endpointId, maySee } satisfies EndpointAccess;
}

export async function listWebhookDeliveries(actor: Actor, id: string, query: DeliveryQuery) {
  return listDeliveries(await accessTo(actor, "webhooks:read", id), query);
}

export async function getWebhookDelivery(actor: Actor, id: string, deliveryId: string) {
  return getDelivery(await accessTo(actor, "webhooks:read", id), deliveryId);
}

export async function replayWebhookDelivery(actor: Actor, id: string, deliveryId: string) {
  const access = await accessTo(actor, "webhooks:write", id);
  return transaction(async (tx) => {
    const delivery = await replayDelivery(tx, access, deliveryId);
    // Whoever can change the address can read what is replayed to it.
    if (delivery.eventType !== TEST_EVENT) requirePermission(actor, permissionToSee(delivery.eventType));
    await audit(tx, actor, { action: "webhook.replayed", targetId: id, details: { deliveryId } });
    return delivery;
  });
}

/** It is tried once, even if the webhook is switched off. */
export async function sendTestEvent(actor: Actor, id: string) {
  const access = await accessTo(actor, "webhooks:write", id);
  const test = { ...envelope(TEST_EVENT, randomUUID(), id, {}), endpointId: id, retriesLeft: 0 };
  return transaction(async (tx) => {
    const [deliveryId = ""] = await queueDeliveries(tx, actor.tenant, [test]);
    await audit(tx, actor, { action: "webhook.test_sent", targetId: id });
    return getDelivery(access, deliveryId, tx);
  });
}
