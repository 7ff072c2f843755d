// An endpoint's deliveries as admins see them. The caller has checked permission and tenant for the endpoint.
import { z } from "zod";
import { now } from "@/lib/platform/clock";
import { db, type Prisma, type Row, type Transaction, transaction } from "@/lib/platform/database";
import { notFound } from "@/lib/platform/errors";
import { loadPage, PageQuery } from "@/lib/platform/paging";
import { isUuid } from "@/lib/platform/validation";
import { type Delivery, dispatchOnCommit, RETRY_DELAYS } from "./outbox";

const SHOWN_ATTEMPTS = 50;

const STATUSES = {
  pending: { dueAt: { not: null } },
  delivered: { dueAt: null, deliveredAt: { not: null } },
  failed: { dueAt: null, deliveredAt: null },
};
const Status = z.enum(["pending", "delivered", "failed"]);

export const DeliveryQuery = PageQuery.omit({ search: true }).extend({ status: Status.optional() });
export type DeliveryQuery = z.output<typeof DeliveryQuery>;

export const DeliveryParams = z.object({ id: z.string(), deliveryId: z.string() });

const AttemptView = z.object({
  statusCode: z.number().nullable(),
  response: z.string().nullable(),
  error: z.string().nullable(),
  durationMs: z.number(),
  createdAt: z.date(),
});

export const DeliveryView = z.object({
  id: z.string(),
  eventId: z.string(),
  eventType: z.string(),
  status: Status,
  attempts: z.number(),
  // These three are of the latest attempt.
  ...AttemptView.pick({ statusCode: true, response: true, error: true }).shape,
  nextRetryAt: z.date().nullable(),
  deliveredAt: z.date().nullable(),
  createdAt: z.date(),
  /** Null for a logout, whose token is made at each attempt. */
  body: z.string().nullable(),
  /** The latest first. */
  history: z.array(AttemptView),
});
export type DeliveryView = z.output<typeof DeliveryView>;

/** An endpoint, and which events the reader may see. Of others, the body and the responses that may quote it are null. */
export interface EndpointAccess {
  endpointId: string;
  maySee(eventType: string): boolean;
}

/** Prisma reads the attempts in a second query, and one that ended in between would not fit the status. */
function withAttempts(query: Omit<Prisma.DeliveryFindManyArgs, "select" | "omit">, outer?: Transaction) {
  const read = (tx: Transaction) =>
    tx.db.delivery.findMany({ ...query, include: { attempts: { orderBy: { id: "desc" } } } });
  return outer ? read(outer) : transaction(read, { snapshot: true });
}

function viewDelivery(access: EndpointAccess, row: Delivery & { attempts: Row.DeliveryAttempt[] }) {
  const isShown = access.maySee(row.eventType);
  const history = row.attempts
    .slice(0, SHOWN_ATTEMPTS)
    .map((each) => (isShown ? each : { ...each, response: null }));
  const { statusCode = null, response = null, error = null } = history[0] ?? {};
  return DeliveryView.parse({
    ...row,
    status: row.dueAt ? "pending" : row.deliveredAt ? "delivered" : "failed",
    attempts: row.attempts.length,
    statusCode,
    response,
    error,
    nextRetryAt: row.dueAt,
    body: isShown && row.kind === "webhook" ? row.body : null,
    history,
  });
}

export function listDeliveries(access: EndpointAccess, query: DeliveryQuery) {
  const where = { endpointId: access.endpointId, ...(query.status && STATUSES[query.status]) };
  return loadPage(query, db().delivery.count({ where }), async (window) => {
    const orderBy = [{ createdAt: "desc" as const }, { id: "asc" as const }];
    const rows = await withAttempts({ where, orderBy, ...window });
    return rows.map((row) => viewDelivery(access, row));
  });
}

/** Those of these endpoints whose latest delivery has been tried, and has not arrived. */
export async function failingAmong(endpointIds: string[]): Promise<string[]> {
  const rows = await db().$queryRaw<{ id: string }[]>`
    SELECT endpoint.id FROM unnest(${endpointIds}::uuid[]) endpoint (id), LATERAL (
      SELECT id, "deliveredAt" FROM deliveries WHERE "endpointId" = endpoint.id ORDER BY "createdAt" DESC LIMIT 1) latest
    WHERE "deliveredAt" IS NULL AND EXISTS (SELECT FROM delivery_attempts WHERE "deliveryId" = latest.id)`;
  return rows.map(({ id }) => id);
}

export async function getDelivery(access: EndpointAccess, id: string, tx?: Transaction) {
  const where = { endpointId: access.endpointId, id };
  const [row] = isUuid(id) ? await withAttempts({ where }, tx) : [];
  if (!row) throw notFound("delivery");
  return viewDelivery(access, row);
}

/** Sends the same event now, whatever became of it, and starts the schedule anew. */
export async function replayDelivery(tx: Transaction, access: EndpointAccess, id: string) {
  await getDelivery(access, id, tx);
  await tx.db.delivery.updateMany({
    where: { id },
    data: { dueAt: now(), deliveredAt: null, retriesLeft: RETRY_DELAYS.length },
  });
  dispatchOnCommit(tx);
  return getDelivery(access, id, tx);
}
