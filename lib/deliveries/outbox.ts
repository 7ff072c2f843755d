// What Portico owes to other servers. A row is written with the change that it announces, and sent afterwards.
import { randomUUID } from "node:crypto";
import { ago, DAY, HOUR, MINUTE, now } from "@/lib/platform/clock";
import { type Row, sweep, type Transaction } from "@/lib/platform/database";
import { wakeLoop } from "@/lib/platform/loops";
import type { Tenant } from "@/lib/tenants/tenant";

/** The wait after each failed attempt. */
export const RETRY_DELAYS = [5, MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, 6 * HOUR, 24 * HOUR];

export const DISPATCH_LOOP = "dispatch";

const KEPT_FOR = 30 * DAY;

export type Delivery = Row.Delivery;
export type DeliveryKind = "webhook" | "logout";

export interface NewDelivery extends Pick<Delivery, "endpointId" | "eventId" | "eventType" | "body"> {
  kind: DeliveryKind;
  profileOf?: string | undefined;
  retriesLeft?: number;
}

export function dispatchOnCommit(tx: Transaction): void {
  tx.afterCommit(() => wakeLoop(DISPATCH_LOOP));
}

/** They exist only if the transaction commits. Gives their ids. */
export async function queueDeliveries(tx: Transaction, tenant: Tenant, deliveries: NewDelivery[]) {
  if (deliveries.length === 0) return [];
  const common = { tenantId: tenant.id, retriesLeft: RETRY_DELAYS.length, dueAt: now(), createdAt: now() };
  const rows = deliveries.map((delivery) => ({ id: randomUUID(), ...common, ...delivery }));
  // One parameter, since an import queues thousands at a time.
  await tx.db.$executeRaw`
    INSERT INTO deliveries SELECT * FROM json_populate_recordset(NULL::deliveries, ${JSON.stringify(rows)}::json)`;
  dispatchOnCommit(tx);
  return rows.map(({ id }) => id);
}

/** They count as failed, and can be replayed. */
export async function cancelDeliveries(tx: Transaction, endpointIds: string[]): Promise<void> {
  await tx.db.delivery.updateMany({
    where: { endpointId: { in: endpointIds }, dueAt: { not: null } },
    data: { dueAt: null },
  });
}

/** For webhooks whose audience has changed. A body that was written for the old one must not be replayed. */
export async function discardDeliveries(tx: Transaction, endpointIds: string[]): Promise<void> {
  await tx.db.delivery.deleteMany({ where: { endpointId: { in: endpointIds } } });
}

/** Removes those, sent or not, that hold the name or address of these users or invitations. */
export async function forgetDeliveriesOf(tx: Transaction, ids: string[]): Promise<void> {
  await tx.db.delivery.deleteMany({ where: { profileOf: { in: ids } } });
}

export function sweepDeliveries(): Promise<void> {
  return sweep("deliveries", `"dueAt" IS NULL AND "createdAt" < $1`, ago(KEPT_FOR));
}
