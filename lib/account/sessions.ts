import { z } from "zod";
import type { Source } from "@/lib/audit/audit";
import { forgetBrowsers } from "@/lib/mfa/trusted-browsers";
import { now } from "@/lib/platform/clock";
import { db, type Transaction } from "@/lib/platform/database";
import { notFound } from "@/lib/platform/errors";
import { isUuid } from "@/lib/platform/validation";
import { deviceOf } from "@/lib/sessions/device";
import { endSessions } from "@/lib/sessions/end";
import type { Session } from "@/lib/sessions/session";
import type { User } from "@/lib/users/directory";
import { changeOwnAccount, type SignedIn } from "@/lib/users/self";

const MAX_LISTED = 100;

/** Where something was done from. */
export const placeFields = {
  device: z.string().nullable(),
  browser: z.string().nullable(),
  system: z.string().nullable(),
  isMobile: z.boolean(),
  userAgent: z.string().nullable(),
  ipAddress: z.string().nullable(),
};

export async function placeOf({
  userAgent,
  ipAddress,
}: {
  userAgent: string | null;
  ipAddress: string | null;
}) {
  const parts = await deviceOf(userAgent);
  const device = [parts.browser, parts.system].filter(Boolean).join(" on ") || null;
  return { ...parts, device, userAgent, ipAddress };
}

export const SessionView = z.object({
  id: z.string(),
  ...placeFields,
  createdAt: z.date(),
  lastSeenAt: z.date(),
  expiresAt: z.date(),
  current: z.boolean(),
});

export function openSessionsOf(user: User) {
  return {
    tenantId: user.tenantId,
    userId: user.id,
    userEpoch: user.epoch,
    endedAt: null,
    expiresAt: { gt: now() },
  };
}

/** The current one first, then by last use. */
export async function listSessions({ user, session }: { user: User; session?: Session }) {
  const rows = await db().session.findMany({
    where: openSessionsOf(user),
    orderBy: { lastSeenAt: "desc" },
    take: MAX_LISTED,
  });
  const views = await Promise.all(
    rows.map(async (row) =>
      SessionView.parse({ ...row, ...(await placeOf(row)), current: row.id === session?.id }),
    ),
  );
  return views.sort((first, second) => Number(second.current) - Number(first.current));
}

/** Unlike a logout, this also ends the session's `offline_access` grants. */
export async function revokeOneSession(
  tx: Transaction,
  source: Source,
  user: User,
  id: string,
): Promise<void> {
  const session = isUuid(id) && (await tx.db.session.findFirst({ where: { ...openSessionsOf(user), id } }));
  if (!session) throw notFound("session");
  await endSessions(tx, source, { id }, "revocation");
  await forgetBrowsers(tx, user.id, session.browserDigest);
}

export function revokeSession(self: SignedIn, id: string): Promise<void> {
  return changeOwnAccount(self, (tx, user) => revokeOneSession(tx, self, user, id));
}

/** Gives how many sessions it ended. */
export function revokeOtherSessions(self: SignedIn): Promise<number> {
  const others = { not: self.session.id };
  return changeOwnAccount(self, async (tx, user) => {
    const { count } = await endSessions(tx, self, { userId: user.id, id: others }, "revocation");
    // Sessions that are over already may have left `offline_access` grants behind.
    await tx.db.grant.updateMany({
      where: { userId: user.id, sessionId: others, revokedAt: null },
      data: { revokedAt: now() },
    });
    await forgetBrowsers(tx, user.id);
    return count;
  });
}
