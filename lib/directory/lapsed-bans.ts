import { audit, systemSource } from "@/lib/audit/audit";
import { now } from "@/lib/platform/clock";
import { db, transaction } from "@/lib/platform/database";
import type { Loop } from "@/lib/platform/loops";
import { tenantById } from "@/lib/tenants/tenant";
import { publishUserChange } from "@/lib/users/events";

const BATCH = 100;

/** A ban stops counting when its time is up. This only tells the webhooks, which heard of it when it began. */
export const lapsedBansLoop: Loop = {
  name: "lift-bans",
  seconds: 30,
  async run() {
    const lapsed = { bannedUntil: { lte: now() } };
    const users = await db().user.findMany({
      where: lapsed,
      select: { id: true, tenantId: true },
      take: BATCH,
    });
    for (const { id, tenantId } of users) {
      const tenant = await tenantById(tenantId);
      if (!tenant) return false;
      await transaction(async (tx) => {
        const [user] = await tx.db.user.updateManyAndReturn({
          where: { id, ...lapsed },
          data: { bannedAt: null, bannedUntil: null, banReason: null },
        });
        if (!user) return;
        await audit(tx, systemSource(tenant), { action: "user.unbanned", targetId: id });
        await publishUserChange(tx, tenant, { ...user, bannedAt: now() }, user);
      });
    }
    return users.length === BATCH;
  },
};
