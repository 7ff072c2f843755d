import { z } from "zod";
import { type Actor, requirePermission } from "@/lib/access/actor";
import { audit } from "@/lib/audit/audit";
import { now } from "@/lib/platform/clock";
import { db, transaction } from "@/lib/platform/database";
import { notFound } from "@/lib/platform/errors";
import { loadPage, PageQuery } from "@/lib/platform/paging";
import { isUuid } from "@/lib/platform/validation";

export const IncidentQuery = PageQuery.extend({ status: z.enum(["open", "acknowledged"]).optional() });

export const IncidentView = z.object({
  id: z.string(),
  type: z.string(),
  userId: z.string().nullable(),
  clientId: z.string().nullable(),
  createdAt: z.date(),
  acknowledgedAt: z.date().nullable(),
});

export function listIncidents(actor: Actor, query: z.output<typeof IncidentQuery>) {
  requirePermission(actor, "audit:read");
  const where = {
    tenantId: actor.tenant.id,
    acknowledgedAt: query.status && { open: null, acknowledged: { not: null } }[query.status],
  };
  return loadPage(query, db().incident.count({ where }), (window) =>
    db().incident.findMany({ where, orderBy: { createdAt: "desc" }, ...window }),
  );
}

export function acknowledgeIncident(actor: Actor, id: string) {
  requirePermission(actor, "incidents:write");
  const where = { tenantId: actor.tenant.id, id };
  return transaction(async (tx) => {
    if (!isUuid(id) || !(await tx.db.incident.count({ where }))) throw notFound("incident");
    const { count } = await tx.db.incident.updateMany({
      where: { ...where, acknowledgedAt: null },
      data: { acknowledgedAt: now() },
    });
    if (count > 0) await audit(tx, actor, { action: "incident.acknowledged", targetId: id });
    return tx.db.incident.findFirstOrThrow({ where });
  });
}
