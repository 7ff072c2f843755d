import { z } from "zod";
import { type Actor, requirePermission } from "@/lib/access/actor";
import { audit } from "@/lib/audit/audit";
import { INCIDENT_CATALOGUE } from "@/lib/audit/incidents";
import { now } from "@/lib/platform/clock";
import { db, type Row, transaction } from "@/lib/platform/database";
import { notFound } from "@/lib/platform/errors";
import { loadPage, PageQuery } from "@/lib/platform/paging";
import { isUuid } from "@/lib/platform/validation";
import { namesFor, type Reference } from "./view";

const TYPES = new Map(Object.entries(INCIDENT_CATALOGUE));

export const IncidentQuery = PageQuery.extend({ status: z.enum(["open", "acknowledged"]).optional() });

export const IncidentView = z.object({
  id: z.string(),
  type: z.string(),
  title: z.string(),
  advice: z.string(),
  userId: z.string().nullable(),
  /** Their email address, phone number or username. */
  userName: z.string().nullable(),
  clientId: z.string().nullable(),
  clientName: z.string().nullable(),
  createdAt: z.date(),
  acknowledgedAt: z.date().nullable(),
});
export type IncidentView = z.output<typeof IncidentView>;

async function incidentViewer(actor: Actor, rows: Row.Incident[]) {
  const references = rows.flatMap(({ userId, clientId }): Reference[] => [
    ["user", userId],
    ["client", clientId],
  ]);
  const { nameOf } = await namesFor(actor, references);
  return (row: Row.Incident): IncidentView =>
    IncidentView.parse({
      ...row,
      ...(TYPES.get(row.type) ?? { title: row.type, advice: "" }),
      userName: nameOf(["user", row.userId]),
      clientName: nameOf(["client", row.clientId]),
    });
}

export function listIncidents(actor: Actor, query: z.output<typeof IncidentQuery>) {
  requirePermission(actor, "audit:read");
  const where = {
    tenantId: actor.tenant.id,
    acknowledgedAt: query.status && { open: null, acknowledged: { not: null } }[query.status],
  };
  return loadPage(query, db().incident.count({ where }), async (window) => {
    const rows = await db().incident.findMany({ where, orderBy: { createdAt: "desc" }, ...window });
    return rows.map(await incidentViewer(actor, rows));
  });
}

export async function acknowledgeIncident(actor: Actor, id: string): Promise<IncidentView> {
  requirePermission(actor, "incidents:write");
  const where = { tenantId: actor.tenant.id, id };
  const row = await transaction(async (tx) => {
    if (!isUuid(id) || !(await tx.db.incident.count({ where }))) throw notFound("incident");
    const { count } = await tx.db.incident.updateMany({
      where: { ...where, acknowledgedAt: null },
      data: { acknowledgedAt: now() },
    });
    if (count > 0) await audit(tx, actor, { action: "incident.acknowledged", targetId: id });
    return tx.db.incident.findFirstOrThrow({ where });
  });
  return (await incidentViewer(actor, [row]))(row);
}
