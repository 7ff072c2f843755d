// Sends what is due. Each endpoint has senders of its own, so a slow one holds up nobody else.
import pLimit from "p-limit";
import { now } from "@/lib/platform/clock";
import { transaction } from "@/lib/platform/database";
import type { Loop } from "@/lib/platform/loops";
import { runtime } from "@/lib/platform/runtime";
import { stopSignal } from "@/lib/platform/stopping";
import { tenantById } from "@/lib/tenants/tenant";
import { ANSWER_SECONDS, type Courier, post, unwritten } from "./attempt";
import { type Delivery, type DeliveryKind, DISPATCH_LOOP } from "./outbox";
import { claimDelivery, dueEndpoints, release, settle } from "./store";

/** On one node. */
const SENDERS_AN_ENDPOINT = 8;

/** However many endpoints are busy, requests keep the rest of the pool. */
const CONNECTIONS = 3;

const LEASE_SECONDS = ANSWER_SECONDS + 15;

export function dispatcher(couriers: Record<DeliveryKind, Courier>): Loop {
  const inTurn = pLimit(CONNECTIONS);
  const senders = new Map<string, Set<Promise<void>>>();

  async function deliver(delivery: Delivery): Promise<void> {
    const courier = couriers[delivery.kind as DeliveryKind];
    const tenant = await tenantById(delivery.tenantId);
    // A tenant that this node has not heard of yet. The delivery falls due again when its lease ends.
    if (!tenant) return;
    const attempt = await inTurn(() => courier.write(tenant, delivery)).then(
      (letter) => letter && post(letter),
      unwritten,
    );

    await inTurn(() =>
      transaction(async (tx) => {
        if (!attempt) return void (await release(tx, delivery, { dueAt: null }));
        // Our own stop is not the endpoint's failure.
        if (attempt.error && stopSignal().aborted)
          return void (await release(tx, delivery, { dueAt: now() }));
        const status = await settle(tx, delivery, attempt);
        if (status !== "pending") await courier.onSettled?.(tx, tenant, delivery, status === "delivered");
        const { id: deliveryId, kind, endpointId, eventId } = delivery;
        const { statusCode, error: cause, durationMs } = attempt;
        const facts = { deliveryId, kind, endpointId, eventId, status, statusCode, cause, durationMs };
        runtime().log[status === "delivered" ? "info" : "warn"](facts, "delivery attempt");
      }),
    );
  }

  async function sendWhileDue(endpointId: string): Promise<void> {
    while (!stopSignal().aborted) {
      const delivery = await inTurn(() => claimDelivery(endpointId, LEASE_SECONDS));
      if (!delivery) return;
      // More may be waiting behind this one.
      addSender(endpointId);
      await deliver(delivery);
    }
  }

  function addSender(endpointId: string): void {
    const running = senders.get(endpointId) ?? new Set();
    if (running.size >= SENDERS_AN_ENDPOINT) return;
    const sender = sendWhileDue(endpointId)
      .catch((error: unknown) => runtime().log.error({ job: DISPATCH_LOOP, endpointId, error }, "job failed"))
      .finally(() => {
        running.delete(sender);
        if (running.size === 0) senders.delete(endpointId);
      });
    senders.set(endpointId, running.add(sender));
  }

  return {
    name: DISPATCH_LOOP,
    seconds: 1,
    async run() {
      for (const endpointId of await dueEndpoints()) addSender(endpointId);
      return false;
    },
    finish: () => Promise.all([...senders.values()].flatMap((running) => [...running])),
  };
}
