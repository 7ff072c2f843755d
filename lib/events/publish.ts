import { randomUUID } from "node:crypto";
import { type NewDelivery, queueDeliveries } from "@/lib/deliveries/outbox";
import { now } from "@/lib/platform/clock";
import type { Transaction } from "@/lib/platform/database";
import { type Audience, identifierFor } from "@/lib/tenants/pairwise";
import type { Tenant } from "@/lib/tenants/tenant";
import { type EventType, isAboutInvitation } from "./catalogue";

export interface DomainEvent {
  type: EventType;
  /** The user, session or invitation. */
  aggregateId: string;
  userId?: string;
  /** Of a session or an invitation: the ids of the clients that it is for. Other pairwise ones hear nothing of it. */
  clientIds?: string[];
  /** For every endpoint. */
  data: object;
  /** Kept from a pairwise client, which could tell by it who someone is at another. */
  linkable?: object;
  /** Names and addresses. They are kept from a pairwise client too, and go when the person's data is erased. */
  profile?: object;
}

interface Endpoint extends Audience {
  webhookId: string;
  clientRowId: string | null;
  events: string[];
}

export function envelope(eventType: string, eventId: string, aggregateId: string, data: object) {
  const body = JSON.stringify({ eventId, eventType, aggregateId, timestamp: now(), data });
  return { kind: "webhook" as const, eventId, eventType, body };
}

function inFull({ type, aggregateId, userId, data, linkable, profile }: DomainEvent) {
  const all = { userId, ...profile, ...linkable, ...data };
  return { ...envelope(type, randomUUID(), aggregateId, all), profileOf: profile && aggregateId };
}

/** It has an id of its own, since a shared one would link what two clients hear. */
function asPairwise(tenant: Tenant, client: Audience, { type, aggregateId, userId, data }: DomainEvent) {
  const known = (id: string) => identifierFor(tenant, client, id);
  const aggregate = isAboutInvitation(type) ? aggregateId : known(aggregateId);
  return envelope(type, randomUUID(), aggregate, { userId: userId && known(userId), ...data });
}

async function ownEvents(tx: Transaction, clientRowId: string, clientId: string, events: DomainEvent[]) {
  const userIds = events.flatMap(({ userId }) => userId ?? []);
  const rows = await tx.db.clientUser.findMany({ where: { clientRowId, userId: { in: userIds } } });
  const ownUsers = new Set<string | undefined>(rows.map(({ userId }) => userId));
  return events.filter(
    ({ type, userId, clientIds = [clientId] }) =>
      clientIds.includes(clientId) && (isAboutInvitation(type) || ownUsers.has(userId)),
  );
}

/** Queues the events for every webhook that wants them. Call it while the user's row still exists. */
export async function publish(tx: Transaction, tenant: Tenant, events: DomainEvent[]): Promise<void> {
  if (events.length === 0) return;
  const endpoints = await tx.db.$queryRaw<Endpoint[]>`
    SELECT w.id AS "webhookId", w."clientRowId", w.events, c.id, c."subjectType", c."sectorIdentifier"
    FROM webhooks w LEFT JOIN clients c ON c."rowId" = w."clientRowId"
    WHERE w."tenantId" = ${tenant.id}::uuid AND w."isActive" AND c."isActive" IS NOT FALSE`;
  if (endpoints.length === 0) return;

  const full = events.map(inFull);
  for (const endpoint of endpoints) {
    const { webhookId: endpointId, clientRowId, subjectType } = endpoint;
    const wanted = events.filter(({ type }) => endpoint.events.includes(type));
    if (wanted.length === 0) continue;
    const written =
      clientRowId && subjectType !== "public"
        ? (await ownEvents(tx, clientRowId, endpoint.id, wanted)).map((event) =>
            asPairwise(tenant, endpoint, event),
          )
        : full.filter(({ eventType }) => endpoint.events.includes(eventType));
    const deliveries = written.map((each): NewDelivery => ({ ...each, endpointId }));
    await queueDeliveries(tx, tenant, deliveries);
  }
}

/** From here on, the client's webhooks hear of this person even if it is pairwise. A sign-in does the same. */
export async function addClientUser(tx: Transaction, tenant: Tenant, clientRowId: string, userId: string) {
  await tx.db.clientUser.createMany({
    data: { tenantId: tenant.id, clientRowId, userId },
    skipDuplicates: true,
  });
}
