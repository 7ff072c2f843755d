import type { Prisma, Transaction } from "@/lib/platform/database";
import { runtime } from "@/lib/platform/runtime";
import type { Visit } from "@/lib/tenants/tenant";

export interface Incident {
  type: "refresh_token_replay" | "authorization_code_replay";
  userId: string;
  clientId: string;
  details: Prisma.InputJsonObject;
}

/** Records a sign that a credential may have been stolen. */
export async function raiseIncident(tx: Transaction, visit: Visit, incident: Incident): Promise<void> {
  await tx.db.incident.create({ data: { tenantId: visit.tenant.id, ...incident } });
  tx.afterCommit(() => runtime().log.warn({ requestId: visit.requestId, ...incident }, "security incident"));
}
