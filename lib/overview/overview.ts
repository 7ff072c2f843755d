import { z } from "zod";
import { type Actor, requirePermission } from "@/lib/access/actor";
import { clientsOf } from "@/lib/clients/client";
import { mailRoute } from "@/lib/messages/channels";
import { factorsOf, hasFactor } from "@/lib/mfa/factors";
import { ago, DAY, now } from "@/lib/platform/clock";
import { db } from "@/lib/platform/database";
import type { Tenant } from "@/lib/tenants/tenant";
import { themesOf } from "@/lib/themes/theme";
import { HAS_FACTOR, usersOf } from "@/lib/users/directory";

export const OverviewQuery = z.object({ days: z.coerce.number().int().min(1).max(90).default(30) });

export const Overview = z.object({
  /** One for each day in UTC, the oldest first. */
  signIns: z.array(z.object({ date: z.string(), succeeded: z.number(), failed: z.number() })),
  users: z.number(),
  /** Those who signed in or used a session during the period. */
  activeUsers: z.number(),
  usersWithMfa: z.number(),
  openIncidents: z.number(),
});
export type Overview = z.output<typeof Overview>;

async function countsByDay(tenant: Tenant, action: "sign_in.succeeded" | "sign_in.failed", since: Date) {
  const rows = await db().$queryRawUnsafe<{ date: string; count: number }[]>(
    `SELECT ("createdAt" AT TIME ZONE 'UTC')::date::text AS date, count(*)::int FROM audit_entries
     WHERE "tenantId" = $1::uuid AND action = $2 AND "createdAt" >= $3 GROUP BY 1`,
    tenant.id,
    action,
    since,
  );
  return new Map(rows.map(({ date, count }) => [date, count]));
}

export async function getOverview(actor: Actor, days: number): Promise<Overview> {
  requirePermission(actor, "audit:read");
  const { tenant } = actor;
  const dates = Array.from({ length: days }, (_, index) =>
    ago((days - 1 - index) * DAY)
      .toISOString()
      .slice(0, 10),
  );
  const since = new Date(dates[0] ?? now());
  const count = (where: object) => db().user.count({ where: { ...usersOf(tenant), ...where } });
  const [succeeded, failed, users, activeUsers, usersWithMfa, openIncidents] = await Promise.all([
    countsByDay(tenant, "sign_in.succeeded", since),
    countsByDay(tenant, "sign_in.failed", since),
    count({}),
    count({ sessions: { some: { lastSeenAt: { gte: since } } } }),
    count(HAS_FACTOR),
    db().incident.count({ where: { tenantId: tenant.id, acknowledgedAt: null } }),
  ]);
  const signIns = dates.map((date) => ({
    date,
    succeeded: succeeded.get(date) ?? 0,
    failed: failed.get(date) ?? 0,
  }));
  return { signIns, users, activeUsers, usersWithMfa, openIncidents };
}

/** Which of the first steps have been taken. It tells whoever has the console nothing but that. */
export async function firstSteps({ tenant, actorId }: Actor) {
  const where = { tenantId: tenant.id };
  return {
    client: (await db().client.count({ where: { ...clientsOf(tenant), builtIn: false }, take: 1 })) > 0,
    people:
      (await db().user.count({ where: usersOf(tenant), take: 2 })) +
        (await db().invitation.count({ where, take: 1 })) >
      1,
    theme: (await themesOf(tenant)).length > 0,
    mfa: actorId !== null && hasFactor(await factorsOf(actorId)),
    mail: mailRoute(tenant) === "smtp",
  };
}
