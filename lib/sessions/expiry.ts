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
      const due = await tx.db.$queryRaw<{ id: string; tenantId: string; isOver: boolean }[]>`
        SELECT id, "tenantId", "expiresAt" <= ${now()} AS "isOver" FROM sessions
        WHERE "endedAt" IS NULL AND "earliestExpiry" <= ${now()}
        ORDER BY "earliestExpiry" LIMIT ${BATCH} FOR NO KEY UPDATE SKIP LOCKED`;
      const slid = due.filter(({ isOver }) => !isOver).map(({ id }) => id);
      if (slid.length > 0)
        await tx.db
          .$executeRaw`UPDATE sessions SET "earliestExpiry" = "expiresAt" WHERE id = ANY (${slid}::uuid[])`;

      const expired = due.filter(({ isOver }) => isOver);
      for (const tenantId of new Set(expired.map((session) => session.tenantId))) {
        const tenant = await tenantById(tenantId);
        const ids = expired.map(({ id }) => id);
        if (tenant) await endSessions(tx, systemSource(tenant), { id: { in: ids } }, "expiry");
      }
      return due.length === BATCH;
    }),
};
