import { systemSource } from "@/lib/audit/audit";
import { now } from "@/lib/platform/clock";
import { transaction } from "@/lib/platform/database";
import type { Loop } from "@/lib/platform/loops";
import { tenantById } from "@/lib/tenants/tenant";
import { endSessions } from "./end";

const BATCH = 200;

/** A session stops working when its time is up. This only tells its apps, and writes down that it has. */
export const expiryLoop: Loop = {
  name: "expire-sessions",
  seconds: 5,
  run: () =>
    transaction(async (tx) => {
      const expired = await tx.db.$queryRaw<{ id: string; tenantId: string }[]>`
        SELECT id, "tenantId" FROM sessions WHERE "endedAt" IS NULL AND "expiresAt" <= ${now()}
        ORDER BY "expiresAt" LIMIT ${BATCH} FOR NO KEY UPDATE SKIP LOCKED`;
      for (const tenantId of new Set(expired.map((session) => session.tenantId))) {
        const tenant = await tenantById(tenantId);
        const ids = expired.map(({ id }) => id);
        if (tenant) await endSessions(tx, systemSource(tenant), { id: { in: ids } }, "expiry");
      }
      return expired.length === BATCH;
    }),
};
