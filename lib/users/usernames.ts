// The rules for a username that a person picks. An admin may give any that is free.
import { z } from "zod";
import { addSeconds, DAY, fromNow, now } from "@/lib/platform/clock";
import { db, sweep, type Transaction } from "@/lib/platform/database";
import { DomainError, invalidField } from "@/lib/platform/errors";
import type { Tenant } from "@/lib/tenants/tenant";
import type { User } from "./directory";

/** So that nobody can pass for someone who has just changed their name. */
const HELD_FOR = 30 * DAY;

export const ChosenUsername = z
  .string()
  .trim()
  .toLowerCase()
  .refine((name) => /^[a-z][a-z0-9_]{3,29}$/.test(name), {
    error: "Use 4 to 30 letters, digits or underscores, a letter first.",
    params: { code: "username_format" },
  });

export function isReservedUsername({ settings }: Tenant, username: string): boolean {
  const bare = (name: string) => name.replace(/[_.-]/g, "");
  return settings.reservedUsernames.map(bare).includes(bare(username));
}

export function requireAllowedUsername(tenant: Tenant, username: string | null | undefined): void {
  const { settings } = tenant;
  if (!username) {
    if (settings.usernameMode === "required")
      throw invalidField("username", "required", "This field is required.");
    return;
  }
  if (settings.usernameMode === "off" || isReservedUsername(tenant, username)) {
    throw invalidField("username", "username_not_allowed", "This username is not available.");
  }
}

/** A deleted account keeps its name, so that it can be restored. */
export async function isUsernameFree(tenant: Tenant, username: string, userId?: string, tx?: Transaction) {
  const client = tx?.db ?? db();
  const where = { tenantId: tenant.id, username };
  const holders = await client.user.count({ where: { ...where, id: { not: userId } } });
  const holds = await client.heldUsername.count({
    where: { ...where, userId: { not: userId }, expiresAt: { gt: now() } },
  });
  return holders + holds === 0;
}

export async function requireFreeUsername(
  tenant: Tenant,
  username: string,
  userId?: string,
  tx?: Transaction,
) {
  if (await isUsernameFree(tenant, username, userId, tx)) return;
  const message = "This username is taken.";
  throw new DomainError(409, "resource_conflict", message, {
    fields: { username: { code: "username_taken", message } },
  });
}

export function requireRenameAllowed({ settings }: Tenant, { renamedAt }: User): void {
  const nextAllowedAt = renamedAt && addSeconds(renamedAt, settings.usernameCooldown);
  if (!nextAllowedAt || nextAllowedAt <= now()) return;
  const [code, message] = ["rename_rate_limited", "The username was changed too recently."];
  throw new DomainError(429, code, message, {
    fields: { username: { code, message } },
    details: { nextAllowedAt },
    retryAfter: Math.ceil((nextAllowedAt.getTime() - now().getTime()) / 1000),
  });
}

export async function holdUsername(tx: Transaction, { tenantId, id: userId, username }: User): Promise<void> {
  if (!username) return;
  const hold = { userId, expiresAt: fromNow(HELD_FOR) };
  await tx.db.heldUsername.upsert({
    where: { tenantId_username: { tenantId, username } },
    create: { tenantId, username, ...hold },
    update: hold,
  });
}

export function sweepHeldUsernames(): Promise<void> {
  return sweep("held_usernames", `"expiresAt" < $1`, now());
}
